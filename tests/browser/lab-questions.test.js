import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { after, test } from "node:test";
import { newTrial } from "../../www/lab/experiment.js";
import { readExperiments } from "../../www/lab/file.js";
import { instruments, reactor } from "../lab/plants.js";
import { workbook } from "../lab/workbook.js";
import {
  alerted,
  click,
  entries,
  field,
  fill,
  heading,
  openExperiment,
  question,
  replay,
  submit,
  values,
} from "./lab-page.js";
import { openSite, waitForStatus } from "./site.js";

const site = await openSite();
after(() => site.close());

const DIALS = ["Temperature °C", "Time min", "Catalyst %"];
const INSTRUMENTS = ["Yield %", "Impurity %", "Pressure bar"];
const measure = instruments(reactor, 1);
/** Five trials at the start, and then a climb that turns one dial after another. */
const climb = Array.from({ length: 19 }, (_, k) => {
  const turns = (first) => Math.max(0, Math.ceil((k - first) / 3));
  return [70 + 4 * turns(4), 20 + turns(5), (10 + turns(6)) / 10];
});
const experiment = {
  ...reactor.setup,
  trials: climb.map((settings) => newTrial(settings, measure(settings))),
};
/** Its impurity is truly 2.27%. */
const SLIPPED = newTrial([92, 25, 1.5], [62.7, 0.227, 2.68]);

test("an esterification is typed by hand, and a slipped decimal point at trial 20 is asked about", async () => {
  const page = await openExperiment(site, reactor.setup);
  await page.getByText("measuring the noise, 1 of 5").waitFor();
  const { number, text } = await replay(page, {
    ...experiment,
    trials: [...experiment.trials, SLIPPED],
  });
  assert.equal(number, 20);
  assert.match(text, /Impurity reads 0.227.%.*decimal point slip, and is it 2.27.%/s);

  await page.keyboard.press("Enter");
  await question(page).waitFor({ state: "hidden" });
  assert.deepEqual(await values(page, [...DIALS, ...INSTRUMENTS]), [
    "92",
    "25",
    "1.5",
    "62.7",
    "0.227",
    "2.68",
  ]);
  assert.equal(await entries(page).count(), 19);

  await submit(page, 20);
  await click(page, "Keep as typed");
  await heading(page, "Trial 21 of");
  assert.match(
    await entries(page).first().innerText(),
    /0.227.*surprising Impurity, kept as typed/s,
  );
  assert.ok(reactor.truth((await values(page, DIALS)).map(Number))[1] <= 3);

  await click(page, "Undo");
  await heading(page, "Trial 20 of");
  await fill(
    page,
    [...DIALS, ...INSTRUMENTS, "Note"],
    [...SLIPPED.settings, ...SLIPPED.readings, "new vial"],
  );
  await submit(page, 20);
  await page.getByRole("button", { name: "Use 2.27" }).click();
  await heading(page, "Trial 21 of");
  assert.match(
    await entries(page).first().innerText(),
    /\s2.27\s.*new vial; first typed with Impurity as 0.227/s,
  );
});

const path = new URL("../../../shared/faults/files/lab-slipped-decimal.json", import.meta.url);
const skip = !existsSync(path) && "the outside file is absent";
test("a recorded slip, typed by hand, brings a question at trial 20", { skip }, async () => {
  const [recorded] = readExperiments(readFileSync(path, "utf8"));
  const page = await openExperiment(site, { ...recorded, trials: [] });
  const { number, text } = await replay(page, recorded);
  assert.equal(number, 20);
  assert.match(text, /Impurity reads 0.227.%.*is it 2.27.%/s);

  await click(page, "Keep as typed");
  await heading(page, "Trial 21 of");
  const next = `${await values(page, DIALS)}`;
  assert.ok(
    recorded.trials.some(({ settings }) => `${settings}` === next),
    `${next} is new ground`,
  );
});

test("a slip that came in a file is pointed out, and can be mended", async () => {
  const page = await openExperiment(site, {
    ...experiment,
    trials: [...experiment.trials, SLIPPED],
  });
  await alerted(page, /Trial 20: Impurity reads 0.227/);
  assert.ok(reactor.truth((await values(page, DIALS)).map(Number))[1] <= 3);
  await click(page, "Check trial 20");
  await page.getByRole("button", { name: "Use 2.27" }).click();
  await waitForStatus(page, /Correction: saved/);
  assert.doesNotMatch(await page.locator(".warnings").innerText(), /Impurity reads/);
});

test("a likely slip that was kept before there is a model stays pointed out", async () => {
  const [first, second, third] = experiment.trials;
  const readings = second.readings.with(2, 0.15);
  const trials = [first, { ...second, readings, confirmed: true }, third];
  const page = await openExperiment(site, { ...experiment, trials });
  await alerted(page, /Trial 2: Pressure reads 0.15.*The model builds on it/);
  await click(page, "Check trial 2");
  await page.getByRole("button", { name: /^Use 1.5.bar$/ }).click();
  await waitForStatus(page, /Correction: saved/);
  assert.equal(await page.locator(".warnings").innerText(), "");
});

test("a slip in the very first trial can be mended when the second shows it", async () => {
  const page = await openExperiment(site, reactor.setup);
  await fill(page, INSTRUMENTS, [217, 0.13, 1.49]);
  await submit(page, 1);
  await fill(page, INSTRUMENTS, [23.5, 0.13, 1.53]);
  assert.match(await submit(page, 2), /Yield reads 23.5.%, but 217.% in trial 1/);
  await page.getByRole("button", { name: /^Use 21.7.% in trial 1$/ }).click();
  await heading(page, "Trial 3 of");
  const [second, first] = await entries(page).allInnerTexts();
  assert.match(first, /\s21.7\s.*first typed with Yield as 217/s);
  assert.doesNotMatch(second, /surprising/);
});

test("pasted rows are checked alike, and survive going back", async () => {
  const page = await openExperiment(site, experiment);
  const rows = experiment.trials
    .slice(-3)
    .map(({ settings }) => [...settings, ...measure(settings)]);
  const [amount, , pressure] = rows[1].slice(3);
  const text = rows.with(1, rows[1].with(3, pressure).with(5, amount)).join("\n");
  await click(page, "Paste or open a table");
  await field(page, "Rows").fill(text);
  await click(page, "Add 3 rows");
  assert.match(
    await question(page).innerText(),
    /Row 2: Yield reads .* Were Yield and Pressure swapped\?/,
  );
  await click(page, "Go back and check");
  assert.equal(await field(page, "Rows").inputValue(), text);
  await click(page, "Add 3 rows");
  await click(page, "Swap them");
  await waitForStatus(page, /3 rows: saved/);
  const cells = await entries(page).nth(1).locator("td").allInnerTexts();
  assert.deepEqual(cells.slice(0, 6).map(Number), rows[1]);
});

test("an .xlsx is read on demand, and its columns are matched", async () => {
  const loaded = [];
  const before = (page) => page.context().on("request", (request) => loaded.push(request.url()));
  const page = await openExperiment(site, reactor.setup, { before });
  const hasLibrary = () => loaded.some((address) => address.includes("workbook"));
  assert.equal(hasLibrary(), false);
  const buffer = workbook({
    Cover: [["Batch records"], ["Site", 4]],
    Runs: [
      ["Temp (C)", "Dwell", "Catalyst", "Yield", "Impurity", "PI-204"],
      [70, 20, 1, { attributes: 's="1"', content: "<v>0.229</v>" }, 0.2, 1.5],
      [74, 23, 1.2, 32.9, 0.34, 1.675],
    ],
  });
  await page
    .locator("[data-part=import-file]")
    .setInputFiles({ name: "runs.xlsx", mimeType: "", buffer });
  await alerted(page, "Choose the column of Time");
  await page.getByLabel("Column of Time (min)").selectOption("Dwell");
  await page.getByLabel("Column of Pressure (bar)").selectOption("PI-204");
  await page.getByText('"Temp (C)" was taken for Temperature').waitFor();
  await click(page, "Add 2 rows");
  await waitForStatus(page, /2 rows: saved/);
  assert.match(
    await entries(page).last().innerText(),
    /^Earlier 1\s+70\s+20\s+1\s+22.9\s+0.2\s+1.5\s/,
  );
  assert.match(
    await entries(page).first().innerText(),
    /^Earlier 2\s+74\s+23\s+1.2\s+32.9\s+0.34\s+1.675\s/,
  );
  assert.equal(hasLibrary(), true);
});
