// The practice plant: a curing oven, whose formulas the method never sees.

/** @import { Experiment } from "./experiment.js" */

const NOISE = [0.5, 0.5, 0.1];

/** @returns {Experiment} */
export function practiceExperiment() {
  const unknown = { atLeast: null, atMost: null, slope: null, curvature: null };
  return {
    name: "Practice oven",
    practice: true,
    goal: { quantity: 0, maximize: true },
    maxTrials: 60,
    risk: 0.01,
    settings: [
      { name: "Temperature", unit: "°C", lowest: 150, highest: 260, step: 1, start: 170 },
      { name: "Belt speed", unit: "m/min", lowest: 0.5, highest: 3, step: 0.05, start: 1 },
      { name: "Fan", unit: "%", lowest: 20, highest: 100, step: 5, start: 40 },
    ],
    quantities: [
      { ...unknown, name: "Output", unit: "kg/h", noise: NOISE[0] },
      { ...unknown, name: "Surface", unit: "°C", noise: NOISE[1], atMost: 175 },
      { ...unknown, name: "Power", unit: "kW", noise: NOISE[2], atMost: 24 },
    ],
    trials: [],
  };
}

/**
 * Output, surface temperature and power, without noise.
 * @param {number[]} settings
 */
export function trueValues([temperature, speed, fan]) {
  const heating = 1 - Math.exp(-(1.2 + 0.03 * fan) / speed);
  const surface = 25 + (temperature - 25) * heating;
  const cured = 1 - Math.exp((-3.2 * Math.exp((surface - 160) / 28)) / speed);
  const losses = 0.055 * (temperature - 25) * (1 + 0.004 * fan);
  const power = losses + 0.022 * speed * (surface - 25) + 4 * (fan / 100) ** 3;
  return [60 * speed * cured, surface, power];
}

/**
 * What the oven's instruments show.
 * @param {number[]} settings
 * @param {() => number} [uniform] Random numbers in [0, 1).
 */
export function measure(settings, uniform = Math.random) {
  const normal = () => Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform());
  return trueValues(settings).map((value, i) => Number((value + NOISE[i] * normal()).toFixed(2)));
}
