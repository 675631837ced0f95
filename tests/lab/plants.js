// Experiments for the lab's tests, each with what is true of its plant.
import { Adviser } from "../../www/lab/adviser.js";
import { newTrial } from "../../www/lab/experiment.js";
import { seeded } from "../random.js";

export const setting = (name, unit, lowest, highest, step, start, more) => ({
  name,
  unit,
  lowest,
  highest,
  step,
  start,
  ...more,
});

export const quantity = (name, unit, more) => ({
  name,
  unit,
  atLeast: null,
  atMost: null,
  noise: null,
  slope: null,
  curvature: null,
  ...more,
});

export const experiment = (name, settings, quantities, more) => ({
  name,
  practice: false,
  goal: { quantity: 0, maximize: true },
  maxTrials: 100,
  risk: 0.01,
  settings,
  quantities,
  trials: [],
  ...more,
});

/** No noise is given. A hotter, longer batch yields more, and more of a by-product. */
export const reactor = {
  setup: experiment(
    "Esterification",
    [
      setting("Temperature", "°C", 60, 120, 1, 70),
      setting("Time", "min", 10, 60, 1, 20),
      setting("Catalyst", "%", 0.5, 3, 0.1, 1),
    ],
    [
      quantity("Yield", "%"),
      quantity("Impurity", "%", { atMost: 3 }),
      quantity("Pressure", "bar", { atMost: 3.5 }),
    ],
  ),
  noise: [0.6, 0.05, 0.03],
  truth([temperature, time, catalyst]) {
    const rate = 0.013 * catalyst ** 0.8 * Math.exp((temperature - 70) / 28);
    const impurity = 0.01 * time * Math.exp((temperature - 70) / 10);
    return [100 * (1 - Math.exp(-rate * time)), impurity, 1.5 * Math.exp((temperature - 70) / 38)];
  },
};

/** Three parts that add up to 100, and move by at most 4. */
export const glue = {
  setup: experiment(
    "Glue",
    [
      setting("Resin", "%", 20, 80, 0.5, 40, { inMixture: true, largestChange: 4 }),
      setting("Filler", "%", 0, 60, 0.5, 45, { inMixture: true, largestChange: 4 }),
      setting("Thin solvent", "%", 0, 40, 0.5, 15, { inMixture: true, largestChange: 4 }),
    ],
    [
      quantity("Strength", "MPa", { noise: 0.05 }),
      quantity("Viscosity", "Pa s", { atMost: 9, noise: 0.03 }),
    ],
    { mixtureTotal: 100, rules: ["thin solvent <= 0.4*Resin"], maxTrials: 40 },
  ),
  noise: [0.05, 0.03],
  truth: ([resin, filler, solvent]) => [
    0.3 * resin + 0.05 * filler - 0.002 * solvent ** 2,
    0.15 * resin + 0.03 * filler - 0.12 * solvent,
  ],
};

/** Twenty settings and twenty quantities, with so many entries from a table. */
export function largest(entries) {
  const [{ next, normal }, twenty] = [seeded(1), [...Array(20).keys()]];
  const value = (settings, i) =>
    settings.reduce(
      (sum, x, j) => sum + (x * (1 + ((7 * i + 3 * j) % 5))) / 50 + ((i ? 1 : -1) * x * x) / 5000,
      0,
    );
  const measure = (settings) =>
    twenty.map((i) => Number((value(settings, i) + 0.2 * normal()).toFixed(2)));
  const trials = Array.from({ length: entries }, (_, k) => {
    const settings = twenty.map(() => (k === 0 ? 30 : Math.round(20 + 20 * next())));
    return newTrial(settings, measure(settings));
  });
  const settings = twenty.map((j) => setting(`Dial ${j + 1}`, "", 0, 100, 1, 30));
  const quantities = twenty.map((i) =>
    quantity(`Meter ${i + 1}`, "", { atMost: i ? 100 : null, noise: 0.2 }),
  );
  return {
    experiment: experiment("Large", settings, quantities, { maxTrials: 2000, trials }),
    measure,
  };
}

export function instruments({ truth, noise }, seed) {
  const { normal } = seeded(seed);
  return (settings, k) =>
    truth(settings, k).map((value, i) => Number((value + noise[i] * normal()).toFixed(2)));
}

/** Follows the advice for so many trials, or to the end. */
export async function follow(plant, { seed = 1, count = Infinity, adviser = new Adviser() } = {}) {
  const [measure, trials] = [instruments(plant, seed), [...plant.setup.trials]];
  const [experiment, seen] = [{ ...plant.setup, trials }, []];
  for (;;) {
    const advice = await adviser.advise(experiment);
    seen.push(advice);
    if (!advice.next || trials.length >= count)
      return { experiment, advice, seen, adviser, measure };
    const { settings } = advice.next;
    trials.push({ ...newTrial(settings, measure(settings, trials.length)), suggested: true });
  }
}
