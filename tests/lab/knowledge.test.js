import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { Adviser } from "../../www/lab/adviser.js";
import { checkSetup, newTrial } from "../../www/lab/experiment.js";
import { readExperiments, writeExperiments } from "../../www/lab/file.js";
import {
  experiment as describe,
  follow,
  glue,
  largest,
  quantity,
  reactor,
  setting,
} from "./plants.js";

const withQuantities = (plant, change, more) => ({
  ...plant,
  setup: {
    ...plant.setup,
    quantities: plant.setup.quantities.map((q, i) => ({ ...q, ...change(i) })),
    ...more,
  },
});

test("a file of version 2 opens whole", async () => {
  const text = readFileSync(new URL("../fixtures/lab-2.json", import.meta.url), "utf8");
  assert.deepEqual(JSON.parse(writeExperiments(readExperiments(text))), JSON.parse(text));
  const { result, next } = await new Adviser().advise(readExperiments(text)[0]);
  assert.deepEqual([result.samples, next.settings.length], [2, 4]);
});

test("a mixture keeps its total, its rule and its largest changes, with constants too", async () => {
  for (const constants of [{}, { slope: 30, curvature: 8 }]) {
    const { experiment, advice } = await follow(withQuantities(glue, () => constants));
    experiment.trials.forEach(({ settings }, k) => {
      const [resin, filler, solvent] = settings;
      const before = experiment.trials[Math.max(0, k - 1)].settings;
      assert.ok(resin + filler + solvent === 100 && solvent <= 0.4 * resin, `${settings}`);
      assert.ok(
        settings.every((value, j) => Math.abs(value - before[j]) <= 4 && value % 0.5 === 0),
      );
      assert.ok(glue.truth(settings)[1] <= 9);
    });
    assert.ok(glue.truth(advice.best.settings)[0] > 16.5, `${advice.best.settings}`);
    assert.deepEqual(advice.result.warnings, []);
    const confirmations = advice.entries.filter(({ purpose }) => purpose.kind === "confirm");
    assert.ok(confirmations.length <= 1, `${confirmations.length} clean readings were doubted`);
  }
});

test("a setting on a log scale crosses decades, in few digits and by its largest factor", async () => {
  const plant = {
    setup: describe(
      "Dose",
      [setting("Dose", "mg/l", 0.001, 100, null, 0.002, { logScale: true, largestChange: 3 })],
      [quantity("Effect", ""), quantity("Harm", "", { atMost: 9 })],
      { rules: ["Dose <= 5"], maxTrials: 50 },
    ),
    noise: [0.02, 0.02],
    truth: ([dose]) => [10 + Math.log10(dose), 5 + Math.log10(dose)],
  };
  const { experiment, advice } = await follow(plant);
  const doses = experiment.trials.map(({ settings }) => settings[0]);
  doses.slice(1).forEach((dose, k) => {
    assert.ok(dose <= 5 && dose / doses[k] <= 3 && doses[k] / dose <= 3, `${doses}`);
    assert.equal(dose, Number(dose.toPrecision(5)));
  });
  assert.ok(advice.best.settings[0] > 4, `${doses}`);
  assert.deepEqual(advice.result.warnings, []);
});

test("a limit that drifts is followed to the last trial, and kept", async () => {
  const plant = {
    setup: describe(
      "Filter",
      [setting("Flow", "", 0, 10, 0.05, 2)],
      [
        quantity("Output", "", { noise: 0.02 }),
        quantity("Pressure", "", { atMost: 8, noise: 0.02, drift: 0.03 }),
      ],
      { track: true, trials: [newTrial([7], [7, 7], { earlier: true })] },
    ),
    noise: [0.02, 0.02],
    truth: ([flow], k) => [flow, flow + 0.03 * k],
  };
  const { experiment, advice } = await follow(plant);
  assert.ok(experiment.trials.every(({ settings }, k) => plant.truth(settings, k)[1] <= 8));
  assert.deepEqual([advice.result.status, advice.drift], ["budget", [null, 0.03]]);
  assert.ok(advice.best.settings[0] > 4 && advice.best.settings[0] < 5);
  assert.match(advice.entries[0].unused, /unknown age/);
});

test("more caution takes shorter steps", async () => {
  const reached = async (caution) => {
    const { experiment } = await follow(
      withQuantities(reactor, () => ({}), { caution }),
      { count: 16 },
    );
    return Math.max(...experiment.trials.map(({ settings }) => reactor.truth(settings)[0]));
  };
  assert.ok((await reached(10)) < (await reached(0.3)));
});

test("a rule may use any name, and a fault is told in the user's words", async () => {
  const settings = [
    setting("Time", "", 0, 9, 1, 2),
    setting("Time 2 (µ)", "", 0, 9, 1, 2),
    setting("e", "", 0, 9, 1, 1),
  ];
  const withRule = (rule) => ({ ...reactor.setup, settings, rules: [rule] });
  const keeps = async (rule, values) =>
    (await new Adviser().whatIf(withRule(rule), values)).verdict !== "unsafe";
  for (const rule of ["TIME + time 2 (µ) ≤ 1e1 - e", "sqrt(Time²) + Time 2 (µ) + 1*e <= 10"]) {
    assert.deepEqual([await keeps(rule, [4, 4, 2]), await keeps(rule, [4, 4, 3])], [true, false]);
  }
  for (const [rule, cause] of [
    ["Tiem <= 4", /In the rule “Tiem <= 4”: There is no setting "Tiem". Did you mean "Time"\?/],
    ["Time + e <= 2", /The safe values break the rule "Time \+ e <= 2" by 1\./],
    ["Time * e = 2", /only add up multiples/],
    ["Time + <= 2", /In the rule “Time \+ <= 2”/],
  ]) {
    await assert.rejects(new Adviser().advise(withRule(rule)), cause);
  }
});

test("a set-up that cannot be run is refused by its field", () => {
  const changed = (change) => ({
    ...glue.setup,
    settings: glue.setup.settings.with(0, { ...glue.setup.settings[0], ...change }),
  });
  for (const [setup, field] of [
    [changed({ start: 41 }), "mixtureTotal"],
    [changed({ largestChange: 0.2 }), "settings.0.largestChange"],
    [changed({ logScale: true }), "settings.0.step"],
    [{ ...glue.setup, caution: 0 }, "caution"],
    [withQuantities(glue, () => ({ lowestPossible: 10 })).setup, "quantities.1.highestPossible"],
  ]) {
    assert.throws(() => checkSetup(setup), { field });
  }
});

test("after a correction, the trials that followed it still count as suggested", async () => {
  const { experiment, adviser } = await follow(reactor, { count: 25 });
  const trial = experiment.trials[9];
  const trials = experiment.trials.with(9, {
    ...trial,
    readings: trial.readings.with(0, trial.readings[0] + 1.5),
  });
  assert.deepEqual((await adviser.advise({ ...experiment, trials })).result.warnings, []);
});

test("after a long table, the advice is the same trial by trial as after a reload", async () => {
  const { experiment, measure } = largest(130);
  const adviser = new Adviser();
  await adviser.advise({ ...experiment, trials: experiment.trials.slice(0, 60) });
  for (let k = 0; k < 3; k++) {
    const { settings } = (await adviser.advise(experiment)).next;
    experiment.trials.push({ ...newTrial(settings, measure(settings)), suggested: true });
  }
  const advice = await adviser.advise(experiment);
  assert.ok(advice.entries.slice(-3).every(({ purpose }) => purpose));
  assert.deepEqual(advice, await new Adviser().advise(experiment));
});
