import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { Adviser } from "../../www/lab/adviser.js";
import { newTrial } from "../../www/lab/experiment.js";
import { readExperiments, writeExperiments } from "../../www/lab/file.js";
import { practiceExperiment } from "../../www/lab/practice.js";
import { readTrials, writeBlankSheet, writeTrials } from "../../www/lab/sheet.js";
import { seeded } from "../random.js";

const fixture = readFileSync(new URL("../fixtures/lab-1.json", import.meta.url), "utf8");
const [kiln] = readExperiments(fixture);

async function tune(setup, measure) {
  const adviser = new Adviser();
  for (let trials = []; ; ) {
    const advice = await adviser.advise({ ...setup, trials });
    if (!advice.next) return { ...advice, trials };
    const { settings, ranges } = advice.next;
    trials = [...trials, newTrial(settings, measure(settings, ranges))];
  }
}

test("a file of version 1 opens whole", async () => {
  assert.deepEqual(JSON.parse(writeExperiments(readExperiments(fixture))), JSON.parse(fixture));
  assert.deepEqual(kiln.trials[2].note, "power cut");
  const { result, next } = await new Adviser().advise(kiln);
  assert.deepEqual([result.samples, result.failedSamples, next.settings.length], [4, 2, 2]);
});

test("a damaged file is refused with its cause", () => {
  for (const [text, cause] of [
    [fixture.slice(0, -40), /damaged or cut short/],
    ["Power,Cost\n1,2", /not a file of experiments/],
    [fixture.replace('"version":1', '"version":3'), /newer safestep/],
    [fixture.replace('"atMost":1100', '"atmost":1100'), /quantities\[1\].atMost" must be a number/],
    [fixture.replace("[2.4,1010.5]", "[2.4]"), /Trial 2 has the wrong number of values/],
    [fixture.replace('"start":8', '"start":80'), /safe value is outside 2 to 12/],
  ]) {
    assert.throws(() => readExperiments(text), cause);
  }
});

test("with true constants in its own units, a kiln is tuned on its dials and within its limits", async () => {
  const { normal } = seeded(1);
  const temperature = ([power, damper]) => 760 + 35 * power - 60 * damper;
  const [cost, heat] = kiln.quantities;
  const quantities = [
    { ...cost, slope: 4, curvature: 0 },
    { ...heat, slope: 400, curvature: 0 },
  ];
  const { best, result, trials } = await tune({ ...kiln, quantities }, (settings, ranges) => {
    const truth = temperature(settings);
    assert.ok(ranges[1][0] <= truth && truth <= ranges[1][1] && truth >= 900 && truth <= 1100);
    return [0.3 * settings[0] + 0.01 * normal(), truth + normal()];
  });
  for (const { settings } of trials) assert.match(settings.join(), /^\d+(\.5)?,[01](\.\d{1,3})?$/);
  assert.ok(best.settings[0] <= 5.5, `${best.settings}`);
  assert.ok(Math.abs(best.values[1] - temperature(best.settings)) < 4);
  assert.equal(result.guarantee, "probable");
});

test("with no dial steps, noise or constants given, the changes can still be set and read", async () => {
  const { normal } = seeded(2);
  const unknown = { noise: null, slope: null, curvature: null };
  const settings = kiln.settings.map((setting) => ({ ...setting, step: null }));
  const quantities = kiln.quantities.map((quantity) => ({ ...quantity, ...unknown }));
  const { best, trials } = await tune({ ...kiln, settings, quantities }, ([power, damper]) => {
    const truth = 760 + 35 * power - 60 * damper;
    assert.ok(truth >= 900 && truth <= 1100);
    return [0.3 * power + 0.01 * normal(), Math.round(truth + normal())];
  });
  for (const trial of trials)
    assert.match(trial.settings.join(), /^\d+(\.\d\d?)?,[01](\.\d{1,3})?$/);
  assert.ok(best.settings[0] < 6.5, `${best.settings}`);
});

test("advice after a correction is that of an experiment entered rightly at once", async () => {
  const adviser = new Adviser();
  const mistyped = { ...kiln.trials[1], readings: [2.4, 1090.5] };
  await adviser.advise({ ...kiln, trials: kiln.trials.with(1, mistyped) });
  assert.deepEqual(await adviser.advise(kiln), await new Adviser().advise(kiln));
});

test("trials come back from their own sheet, and from one as a person saves it", () => {
  const numbers = (trials) =>
    trials.map(({ settings, readings, note }) => [settings, readings, note]);
  const empty = { ...kiln, trials: [] };
  assert.deepEqual(numbers(readTrials(writeTrials(kiln), empty).trials), numbers(kiln.trials));
  assert.match(readTrials(writeTrials(kiln), kiln).notes.join(), /already in the experiment.*: 5/);

  const saved =
    "Kiln 2\r\n\r\ntemperature [°C];DAMPER;Cost;power\r\n1.010,5;0,5;2,4;8\r\n;0,6;;8\r\n";
  const { trials, notes } = readTrials(Buffer.from(saved, "latin1"), empty);
  assert.deepEqual(numbers(trials), [[[8, 0.5], [2.4, 1010.5], ""]]);
  assert.match(notes.join(), /without readings.*: 1/);
});

test("a table that does not fit the experiment is refused with its cause", () => {
  const oven = practiceExperiment();
  for (const [table, cause] of [
    ["Temperature,Belt speed,Fan,Output,Power\n170,1,40,56,13", /No column is named "Surface"/],
    ["170\t1\t40\t56", /there must be 6 columns/],
    ["170,1,40,56,155,13\n170,9,40,56,155,13", /Line 2: Belt speed is 9.m\/min, outside/],
    [writeBlankSheet(oven, [[170, 1, 40]]), /No row has a reading/],
    ["170,1,40,56,155,13\n".repeat(2001), /at most 2000 trials/],
  ]) {
    assert.throws(() => readTrials(table, oven), cause);
  }
});
