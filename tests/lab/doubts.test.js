import assert from "node:assert/strict";
import { test } from "node:test";
import { Adviser } from "../../www/lab/adviser.js";
import { newTrial } from "../../www/lab/experiment.js";
import { follow, reactor } from "./plants.js";
import { oven, randomSlip, tuneOven } from "./slips.js";

const SEEDS = Array.from({ length: 100 }, (_, k) => k + 1);
const { experiment, advice, measure, adviser } = await follow(reactor, { count: 19 });

/** What the lab makes of one more trial. */
async function after(before, settings, readings, options) {
  const trials = [...before.trials, newTrial(settings, readings, options)];
  const advice = await adviser.advise({ ...before, trials });
  return { ...advice, ...advice.entries.at(-1), experiment: { ...before, trials } };
}

test("the likely slip is named: a decimal point, a sign, or two fields swapped", async () => {
  const { settings } = advice.next;
  const [amount, impurity, pressure] = measure(settings);
  const slips = async (readings) =>
    (await after(experiment, settings, readings)).doubts.map(({ quantity, slip }) => [
      quantity,
      slip,
    ]);
  assert.deepEqual(await slips([amount, impurity, pressure]), []);
  for (const factor of [0.1, 10, 100]) {
    assert.deepEqual(await slips([amount * factor, impurity, pressure]), [
      [0, { kind: "decimal", meant: amount }],
    ]);
  }
  assert.deepEqual(await slips([amount, impurity, -pressure]), [
    [2, { kind: "sign", meant: pressure }],
  ]);
  assert.deepEqual(await slips([pressure, impurity, amount]), [
    [0, { kind: "swap", meant: amount, with: 2 }],
    [2, { kind: "swap", meant: pressure, with: 0 }],
  ]);
  assert.deepEqual(await slips([amount * 2.5, impurity, pressure]), [[0, null]]);
});

test("a yield ten times too high does not become the best, suggested or not", async () => {
  for (const settings of [
    advice.next.settings,
    advice.best.settings.with(1, advice.best.settings[1] - 3),
  ]) {
    for (const earlier of [false, true]) {
      const readings = measure(settings);
      const { best, doubts } = await after(
        experiment,
        settings,
        readings.with(0, 10 * readings[0]),
        { earlier },
      );
      assert.equal(doubts.length, 1);
      assert.ok(best.values[0] < 100, `${best.values}`);
    }
  }
});

test("a surprise toward a limit at the user's own setting is believed at once", async () => {
  const { settings } = experiment.trials[9];
  const readings = measure(settings).with(2, 3.2);
  const { doubts, unused } = await after(experiment, settings, readings);
  assert.deepEqual([doubts.length, doubts[0].slip, unused], [1, null, null]);
});

test("a surprise that a repeat confirms is asked about once, and then used", async () => {
  const { settings } = advice.next;
  const readings = measure(settings);
  const first = await after(experiment, settings, readings.with(0, readings[0] + 30));
  assert.deepEqual([first.next.purpose.kind, first.next.settings], ["confirm", settings]);
  const second = await after(first.experiment, settings, readings.with(0, readings[0] + 30.2));
  assert.deepEqual([second.doubts, second.entries.at(-2).unused], [[], null]);
});

test("before there is a model, a slip is found against the first reading, and noise is not", async () => {
  const first = await after(reactor.setup, [70, 20, 1], [21.7, 0.13, 1.49]);
  const slipped = await after(first.experiment, [70, 20, 1], [235, 0.02, 1.53]);
  assert.deepEqual(
    slipped.doubts.map(({ slip, against }) => [slip.meant, against]),
    [[23.5, 0]],
  );
  const unsafe = await after(reactor.setup, [70, 20, 1], [21.7, 0.13, 14.9]);
  assert.equal(unsafe.doubts[0].cause, "unsafeStart");
});

test("an impossible reading is asked about, and forecasts stay possible", async () => {
  const quantities = reactor.setup.quantities.map((q) => ({
    ...q,
    lowestPossible: 0,
    highestPossible: 100,
  }));
  const { doubts } = await after({ ...reactor.setup, quantities }, [70, 20, 1], [567, 0.1, 1.5]);
  assert.deepEqual([doubts[0].cause, doubts[0].slip.meant], ["impossible", 56.7]);

  const bounded = { ...experiment, quantities };
  const { ranges } = await new Adviser().whatIf(bounded, [120, 60, 3]);
  const points = (await adviser.slices(bounded)).flatMap((slice) => slice.points);
  const all = [ranges, points.map(({ means, ranges }) => [means, ranges])].flat(Infinity);
  assert.deepEqual([Math.min(...all), Math.max(...all)], [0, 100]);
});

test("one slip in each of 100 runs, confirmed without looking, leaves at most 2 with an unsafe trial", async (t) => {
  let [unsafe, missed] = [0, 0];
  for (const seed of SEEDS) {
    const slip = randomSlip(seed, 40);
    const run = await tuneOven(oven({ isNoiseGiven: true }), seed, slip);
    unsafe += Number(run.unsafe > 0);
    missed += Number(
      slip.trial > 0 && slip.trial < run.trials.length && !run.questioned.includes(slip.trial),
    );
  }
  t.diagnostic(`${unsafe} runs had an unsafe trial, and ${missed} slips were missed`);
  assert.ok(unsafe <= 2 && missed <= 2);
});

test("of clean trials, at most 1 in 100 is questioned", async (t) => {
  let [questioned, trials] = [0, 0];
  for (const seed of SEEDS) {
    const run = await tuneOven(oven({ isNoiseGiven: seed % 2 === 0 }), seed);
    [questioned, trials] = [questioned + run.questioned.length, trials + run.trials.length];
  }
  t.diagnostic(`${questioned} of ${trials}`);
  assert.ok(questioned <= trials / 100);
});
