// How the built playground keeps up in Chromium: dragging the start, a large run, and a long one.
// Times are those of the processor, from Chromium's trace, so other programs hardly disturb them.
import { deflateSync } from "node:zlib";
import { openSite, waitForStatus } from "../tests/browser/site.js";

const MOVES = 300;

const site = await openSite();

/** The tasks of the page's thread and of its worker during `act`, in milliseconds. */
async function traced(page, act) {
  const browser = page.context().browser();
  await browser.startTracing(page, {
    categories: ["devtools.timeline", "disabled-by-default-devtools.timeline"],
  });
  await act();
  const { traceEvents } = JSON.parse(await browser.stopTracing());
  const tasksOf = (thread) => {
    const named = traceEvents.filter(
      ({ name, args }) => name === "thread_name" && args.name === thread,
    );
    const isOwn = (event) => named.some(({ pid, tid }) => pid === event.pid && tid === event.tid);
    const tasks = traceEvents.filter((event) => event.name === "RunTask" && isOwn(event));
    return tasks.map(({ tdur = 0 }) => tdur / 1000);
  };
  const isDraw = ({ name, args }) => name === "TimeStamp" && args.data?.message === "map";
  const draws = traceEvents.filter(isDraw).length;
  return { draws, page: tasksOf("CrRendererMain"), worker: tasksOf("DedicatedWorker thread") };
}

const sum = (times) => times.reduce((total, time) => total + time, 0);
const longest = (times) => times.reduce((most, time) => Math.max(most, time), 0).toFixed(1);
const frames = (page) =>
  page.evaluate(() => new Promise((done) => requestAnimationFrame(() => setTimeout(done, 20))));

/** A circle of safe starts for each example, in pixels from its own. */
const CIRCLES = {
  "nonconvex-qcqp": { right: -88, down: 32, radius: 40 },
  furnace: { right: 30, down: 10, radius: 15 },
};

async function drag(example, method) {
  const page = await site.visit(`#example=${example}&method=${method}`);
  await waitForStatus(page, /Converged/);
  await page
    .locator("canvas")
    .first()
    .evaluate((canvas) => {
      const observer = new MutationObserver(() => console.timeStamp("map"));
      observer.observe(canvas, { attributeFilter: ["aria-label"] });
    });
  const { x, y } = await page.getByRole("button", { name: "Start point" }).boundingBox();
  const { right, down, radius } = CIRCLES[example];
  await page.mouse.move(x + 18, y + 18);
  await page.mouse.down();
  // Chromium hands the page one move a frame, and answers when it has.
  const moveAbout = async (count) => {
    for (let k = 0; k < count; k++) {
      const [across, up] = [radius * Math.cos(k / 5), radius * Math.sin(k / 5)];
      await page.mouse.move(x + 18 + right + across, y + 18 + down + up);
    }
  };
  await moveAbout(60);
  const tasks = await traced(page, () => moveAbout(MOVES));
  const [own, worker] = [tasks.page, tasks.worker].map((times) => sum(times) / tasks.draws);
  const parts = `page ${own.toFixed(1)}, worker ${worker.toFixed(1)}`;
  const times = `${(own + worker).toFixed(1)} ms to solve and redraw (${parts})`;
  const drawn = `${tasks.draws} of ${MOVES} moves drawn; longest task ${longest(tasks.page)} ms`;
  console.log(`Dragging the start of ${example}, ${method}: ${times}; ${drawn}`);
  await page.close();
}

async function watch(title, open, ending) {
  const page = await site.visit();
  await waitForStatus(page, /Converged/);
  const running = await traced(page, async () => {
    await open(page);
    await page.getByRole("status").filter({ hasText: ending }).waitFor({ timeout: 600_000 });
  });
  const slider = page.getByRole("slider", { name: "Sample" });
  const length = Number(await slider.getAttribute("max"));
  const scrubbing = await traced(page, async () => {
    for (let k = 1; k <= 10; k++) {
      await slider.fill(String(Math.floor((k * length) / 10)));
      await frames(page);
    }
  });
  const times = `${longest(running.page)} ms while running, ${longest(scrubbing.page)} while scrubbing`;
  console.log(`${title}, ${length} samples: longest task ${times}`);
  await page.close();
}

for (const method of ["auto", "szo-qq"]) await drag("nonconvex-qcqp", method);
await drag("furnace", "auto");
await watch(
  "Navigation",
  (page) => page.getByLabel("Example").selectOption("navigation"),
  /^Reached/,
);

const endless = {
  text: "var x = 0.9; var y = 0.9\nminimize 0.1*x^2 + y\nsubject to x^2 <= y\nlipschitz 5; smoothness 1e6",
  methods: [{ name: "szo-qq" }],
  options: { maxSamples: 1e6 },
};
const link = `#v1=${deflateSync(JSON.stringify(endless)).toString("base64url")}`;
await watch("A long run", (page) => page.goto(page.url() + link), /^Out of budget/);
await site.close();
