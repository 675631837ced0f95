import assert from "node:assert/strict";
import { test } from "node:test";
import { Adviser } from "../../www/lab/adviser.js";
import { newTrial } from "../../www/lab/experiment.js";
import { practiceExperiment, trueValues } from "../../www/lab/practice.js";
import { purposeInWords } from "../../www/lab/words.js";
import { loadCore } from "../../www/package/core.js";
import { isTrulySafe } from "./oven.js";
import { experiment as describe, follow, glue, quantity, reactor, setting } from "./plants.js";

const OVEN = { setup: practiceExperiment(), noise: [0.5, 0.5, 0.1], truth: trueValues };
const { experiment, advice, adviser } = await follow(OVEN);
const valueAt = ({ lowest, highest }, share) => lowest + share * (highest - lowest);

test("each trial says what it is for, and measuring the noise raises no warning", async () => {
  const { seen } = await follow(reactor, { count: 45 });
  const purposes = seen.map(({ next }) => purposeInWords(reactor.setup, next.purpose));
  assert.deepEqual(purposes.slice(0, 8), [
    ...[1, 2, 3, 4, 5].map((k) => `measuring the noise, ${k} of 5`),
    ...["Temperature", "Time", "Catalyst"].map((name) => `learning what ${name} does`),
  ]);
  assert.ok(
    purposes.includes("a step toward a better Yield") && purposes.includes("checking for drift"),
  );
  assert.deepEqual(
    seen.slice(0, 12).flatMap(({ result }) => result.warnings),
    [],
  );
});

test("nothing is forecast from a noise that is still being measured", async () => {
  const { seen } = await follow(reactor, { count: 4 });
  const ends = seen.flatMap(({ next }) => next.ranges.flat());
  assert.deepEqual([ends.length, ends.filter(Number.isFinite)], [30, []]);
});

test("a setting of one's own is counted, and raises no alarm", async () => {
  const { experiment, advice, adviser, measure } = await follow(reactor, { count: 15 });
  const settings = advice.best.settings.with(1, advice.best.settings[1] - 2);
  const trials = [...experiment.trials, newTrial(settings, measure(settings))];
  const { news, result } = await adviser.advise({ ...experiment, trials });
  assert.deepEqual(news, []);
  assert.match(`${result.warnings}`, /does not vouch for 1 trial at other settings/);
});

test("noise that is left open for one quantity is measured, though another's is given", async () => {
  const quantities = reactor.setup.quantities.with(0, {
    ...reactor.setup.quantities[0],
    noise: 0.6,
  });
  const { advice, experiment } = await follow(
    { ...reactor, setup: { ...reactor.setup, quantities } },
    { count: 9 },
  );
  assert.deepEqual(
    experiment.trials.map(({ settings }) => `${settings}` === "70,20,1").indexOf(false),
    5,
  );
  assert.ok(advice.noise[1] > 0.02 && advice.noise[1] < 0.2, `${advice.noise}`);
  assert.deepEqual(advice.result.warnings, []);
});

test("slices hold the truth, and what they call safe is", async () => {
  let [held, all] = [0, 0];
  (await adviser.slices(experiment)).forEach(({ points }, j) => {
    assert.ok(points.some(({ safe }) => safe) && points.some(({ safe }) => !safe));
    for (const { at, ranges, safe } of points) {
      const settings = advice.best.settings.with(j, valueAt(experiment.settings[j], at));
      assert.ok(!safe || isTrulySafe(settings), `${settings}`);
      held += trueValues(settings).filter(
        (value, i) => ranges[i][0] <= value && value <= ranges[i][1],
      ).length;
      all += 3;
    }
  });
  assert.ok(held >= 0.9 * all, `${held} of ${all}`);
});

test("the map and what-if agree on what is safe, and are right", async () => {
  const { side, bound } = await adviser.map(experiment, [0, 1]);
  const verdicts = new Set();
  for (let k = 0; k < bound.length; k += 7) {
    const shares = [k % side, Math.floor(k / side)].map((count) => count / (side - 1));
    const settings = [
      ...shares.map((share, j) => valueAt(experiment.settings[j], share)),
      advice.best.settings[2],
    ];
    const { verdict } = await adviser.whatIf(experiment, settings);
    assert.equal(verdict === "safe", bound[k] <= 0, `${settings}`);
    assert.ok(verdict !== "safe" || isTrulySafe(settings));
    verdicts.add(verdict);
  }
  assert.equal(verdicts.size, 3);
});

test("in a mixture the other parts give way, and two parts alone have no map", async () => {
  const { experiment, advice } = await follow(glue, { count: 25, adviser });
  const { side, goal, outside, best } = await adviser.map(experiment, [0, 1]);
  const k = Math.round(best[1] * (side - 1)) * side + Math.round(best[0] * (side - 1));
  assert.ok(Math.abs(goal[k] - glue.truth(advice.best.settings)[0]) < 0.4);
  // The least resin and no filler would need 80% of solvent.
  assert.ok(outside[0] > 0 && outside[k] < 0);
  await assert.rejects(
    adviser.whatIf(experiment, [40, 45, 16]),
    /break the rule Resin \+ Filler \+ Thin solvent = 100/,
  );
  assert.match(
    (await adviser.whatIf(experiment, [40, 40, 20])).reason,
    /breaks the rule "Thin solvent <= 0.4\*Resin"/,
  );

  const settings = [
    ...glue.setup.settings.slice(0, 2),
    setting("Thin solvent", "%", 0, 40, 0.5, 15),
  ];
  const pair = await follow(
    { ...glue, setup: { ...glue.setup, settings, mixtureTotal: 85 } },
    { count: 12, adviser },
  );
  assert.equal(await adviser.map(pair.experiment, [0, 1]), null);
  assert.notEqual(await adviser.map(pair.experiment, [0, 2]), null);
});

test("what holds the goal back is named, with the gain of the exact solution", async () => {
  // At the optimum (10, 2, 3), the multipliers are 2 for Heat, 0.5 for the rule and 1.5 for the range.
  const plant = {
    setup: describe(
      "Linear",
      [
        setting("A", "", 0, 10, 0.1, 2),
        setting("B", "", 0, 10, 0.1, 1),
        setting("C", "", 0, 10, 0.1, 1),
      ],
      [
        quantity("Gain", "", { noise: 0.01 }),
        quantity("Heat", "", { atMost: 12, noise: 0.01 }),
        quantity("Idle", "", { atLeast: -50, noise: 0.01 }),
      ],
      { rules: ["B + C <= 5"] },
    ),
    noise: [0.01, 0.01, 0.01],
    truth: ([a, b, c]) => [3.5 * a + 2.5 * b + 0.5 * c, a + b, -c],
  };
  const { obstacles } = (await follow(plant, { adviser: new Adviser() })).advice;
  const found = obstacles.map(({ kind, by, gain }) => [kind, Math.round((4 * gain) / by) / 4]);
  assert.deepEqual(found, [
    ["limit", 2],
    ["rule", 0.5],
    ["range", 1.5],
  ]);
});

test("a level line is exact for a plane, and closes outside the map", async () => {
  const field = [0, 0.5, 1].flatMap((y) => [0, 0.5, 1].map((x) => x + 2 * y - 0.8));
  const [loop, ...others] = (await loadCore()).loopsAbove(field, 3, 0);
  const within = loop.filter((point) => point.every((share) => share >= 0 && share <= 1));
  assert.deepEqual([others, loop[0]], [[], loop.at(-1)]);
  assert.ok(within.every(([x, y]) => Math.abs(x + 2 * y - 0.8) < 1e-12));
  assert.ok([0, 1].every((axis) => within.some((point) => point[axis] === 0)));
});
