// The control tab in Chromium: the time from a change of the set-up to its pictures.
import { openSite } from "../tests/browser/site.js";
import { seeded } from "../tests/random.js";
import { EXAMPLES } from "../www/control/examples.js";

const REPEATS = 5;
const LONG_RECORD = 100_000;

/** In the page: does `act`, and waits for a status that matches. */
async function timed([act, argument, pattern]) {
  const status = document.querySelector('[role="status"]');
  const start = performance.now();
  if (act === "type") {
    const input = document.querySelector(`input[type="text"][aria-label="${argument[0]}"]`);
    input.value = argument[1] ?? input.value;
    input.dispatchEvent(new Event("input", { bubbles: true }));
  } else {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([argument], "long.csv"));
    document.querySelector("main").dispatchEvent(new DragEvent("drop", { dataTransfer }));
  }
  do await new Promise(requestAnimationFrame);
  while (status.ariaBusy === "true" || !new RegExp(pattern).test(status.textContent));
  await new Promise(requestAnimationFrame);
  return [performance.now() - start, status.textContent];
}

async function report(page, title, act, argument, pattern, repeats = REPEATS) {
  const runs = [];
  for (let k = 0; k < repeats; k++) runs.push(await page.evaluate(timed, [act, argument, pattern]));
  const [time, status] = runs.sort((a, b) => a[0] - b[0])[repeats >> 1];
  console.log(`${title.padEnd(40)}${time.toFixed(0).padStart(6)} ms   ${status}`);
}

function longRecord() {
  const lines = ["input,output"];
  const random = seeded(1);
  for (let [step, level] = [0, 0]; step < LONG_RECORD; step++) {
    const input = random.below(1000) / 100;
    lines.push(`${input},${level.toFixed(2)}`);
    level = 0.8 * level + input;
  }
  return lines.join("\n");
}

const site = await openSite();
console.log("From a change to the pictures, with the 50 trials on the true plant; median of 5.\n");
for (const name of Object.keys(EXAMPLES)) {
  const page = await site.visit(`control.html#example=${name}`);
  await page
    .getByRole("status")
    .filter({ hasText: /cost|risk/ })
    .waitFor();
  await report(page, name, "type", ["Horizon"], "cost|risk");
  await page.close();
}

const page = await site.visit("control.html");
await page.getByRole("status").filter({ hasText: "risk" }).waitFor();
await report(page, "100,000 rows: reading and a first plan", "drop", longRecord(), "risk", 1);
await page.getByRole("textbox", { name: "output: At most" }).fill("40");
await page.getByRole("textbox", { name: "output: Target" }).fill("50");
await report(
  page,
  "100,000 rows: plan of 10 steps",
  "type",
  ["output: Noise bound", "0.005"],
  "cost",
);
await page.getByRole("combobox", { name: "Design" }).selectOption("policy");
await page.getByRole("status").filter({ hasText: "Policy" }).waitFor();
await report(page, "100,000 rows: policy of 10 steps", "type", ["Horizon"], "cost");
await site.close();
