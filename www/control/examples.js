// The built-in plants. Links name them, so their numbers must stay as they are.

/** @import { Rows } from "../package/control/types.js" */
/** @import { Setup } from "./types.js" */

/**
 * x⁺ = A x + B u and y = C x, with u and y measured from the `rest` of the set-up's signals.
 * @typedef {object} Example
 * @property {string} title
 * @property {string} story
 * @property {{ a: Rows, b: Rows, c: Rows }} plant
 * @property {number} rows Of the record.
 * @property {{ state: number[], inputs: Rows }} recent Where the recent samples begin, and their inputs.
 * @property {{ noise: number, excitation: number }} recording
 * @property {boolean} [isCalibrated] The plan is not told how large the noise is.
 * @property {Pick<Setup, "signals" | "method" | "horizon" | "past" | "modelError">} setup
 * @property {number[][]} ranges Of each signal's sliders.
 */

/** @type {(count: number, row: number[]) => Rows} */
const repeated = (count, row) => Array.from({ length: count }, () => row);

const DOUBLE_INTEGRATOR = {
  plant: {
    a: [
      [1, 0.25],
      [0, 1],
    ],
    b: [[0], [0.1]],
    c: [[1, -1]],
  },
  rows: 200,
  recent: { state: [6, 0], inputs: repeated(10, [0]) },
  recording: { noise: 0.00001, excitation: 1 },
  ranges: [
    [-100, 100],
    [-10, 10],
  ],
};

export const FIRST_EXAMPLE = "oven";

/** @type {Record<string, Example>} */
export const EXAMPLES = {
  oven: {
    title: "Warm a drying oven",
    story:
      "An oven was logged every minute for ten hours while its heater was varied at random. Bring " +
      "it from 60 °C as near to 72 °C as its limit of 70 °C allows. Nothing else is known, not " +
      "even how noisy the thermometer is.",
    plant: {
      a: [
        [0.5, 0],
        [0.2, 0.8],
      ],
      b: [[0.25], [0.02]],
      c: [[0, 1]],
    },
    rows: 600,
    recent: { state: [0, 0], inputs: repeated(30, [0]) },
    recording: { noise: 0.4, excitation: 50 },
    isCalibrated: true,
    setup: {
      method: "plan",
      horizon: 12,
      signals: [
        { name: "Heater", unit: "%", role: "input", lower: 0, upper: 100, weight: 0.005, rest: 50 },
        { name: "Oven", unit: "°C", role: "output", upper: 70, from: 1, target: 72, rest: 60 },
      ],
    },
    ranges: [
      [0, 100],
      [40, 90],
    ],
  },

  room: {
    title: "Heat a room",
    story:
      "Warm a room from 15 °C to at least 20 °C in one half-hour step, and keep it there, with " +
      "little heating (example 2.6.2 of Guo’s thesis). One of its three modes is barely visible, so " +
      "the record needs far larger inputs than a real room would bear.",
    plant: {
      a: [
        [0.8511, 0.0541, 0.0707],
        [0.1293, 0.8635, 0.0055],
        [0.0989, 0.0032, 0.7541],
      ],
      b: [[0.07], [0.006], [0.004]],
      c: [
        [1, 0, 0],
        [0, 1, 0],
      ],
    },
    rows: 320,
    recent: { state: [0, 0, 0], inputs: repeated(3, [0]) },
    recording: { noise: 0.01, excitation: 20000 },
    setup: {
      method: "plan",
      horizon: 5,
      signals: [
        { name: "Heating", unit: "", role: "input", weight: 10 },
        {
          name: "Near the heater",
          unit: "°C",
          role: "output",
          lower: 20,
          from: 1,
          target: 25,
          rest: 15,
        },
        { name: "Across the room", unit: "°C", role: "output", from: 1, target: 25, rest: 15 },
      ],
    },
    ranges: [
      [-50, 150],
      [10, 30],
      [10, 30],
    ],
  },

  tanks: {
    title: "Fill two coupled tanks",
    story:
      "Two pumps feed two tanks that leak into each other. Bring the first as near to 80 cm as " +
      "its rim at 75 cm allows, while the second falls to 40 cm.",
    plant: {
      a: [
        [0.7, 0.22],
        [0.22, 0.62],
      ],
      b: [
        [0.22, 0.03],
        [0.02, 0.25],
      ],
      c: [
        [1, 0],
        [0, 1],
      ],
    },
    rows: 600,
    recent: { state: [0, 0], inputs: repeated(4, [0, 0]) },
    recording: { noise: 0.02, excitation: 50 },
    setup: {
      method: "plan",
      horizon: 10,
      signals: [
        { name: "Pump 1", unit: "%", role: "input", lower: 0, upper: 100, weight: 0.02, rest: 50 },
        { name: "Pump 2", unit: "%", role: "input", lower: 0, upper: 100, weight: 0.02, rest: 50 },
        {
          name: "Level 1",
          unit: "cm",
          role: "output",
          upper: 75,
          from: 1,
          target: 80,
          weight: 4,
          rest: 50,
        },
        { name: "Level 2", unit: "cm", role: "output", from: 1, target: 40, rest: 50 },
      ],
    },
    ranges: [
      [0, 100],
      [0, 100],
      [20, 100],
      [20, 100],
    ],
  },

  "third-order": {
    title: "Calm a third-order plant",
    story:
      "Bring a swinging output back to zero in three steps, with no limits (example 2.6.1 of Guo’s " +
      "thesis). The record has to reveal that three past samples tell the future.",
    plant: {
      a: [
        [0.7, 0.2, 0],
        [0.3, 0.7, -0.1],
        [0, -0.2, 0.8],
      ].map((row) => row.map((a) => 0.99 * a)),
      b: [[1], [2], [1.5]],
      c: [[1, 1, 1]],
    },
    rows: 160,
    recent: {
      state: [1.89990101010101, -29.9634293405435, 26.9393283304425],
      inputs: [[-5.2254], [7.2684], [-22.5535]],
    },
    recording: { noise: 0.001, excitation: 3.5 },
    setup: {
      method: "plan",
      horizon: 3,
      signals: [
        { name: "Input", unit: "", role: "input", weight: 10 },
        { name: "Output", unit: "", role: "output", from: 1 },
      ],
    },
    ranges: [
      [-30, 30],
      [-100, 100],
    ],
  },

  "double-integrator": {
    title: "Feedback for a double integrator",
    story:
      "Bring the output from 6 to within ±5.5 at once and hold it there, although both the input " +
      "and the measurement are off by up to 1 at every step (example 1.5.1 of Guo’s thesis).",
    ...DOUBLE_INTEGRATOR,
    setup: {
      method: "policy",
      horizon: 12,
      modelError: 0.01,
      signals: [
        { name: "Input", unit: "", role: "input", lower: -100, upper: 100, noise: 1 },
        { name: "Output", unit: "", role: "output", lower: -5.5, upper: 5.5, from: 1, noise: 1 },
      ],
    },
  },

  "no-limits": {
    title: "Feedback without limits",
    story:
      "The double integrator with cheap inputs and a heavy last step (example 1.5.2 of Guo’s " +
      "thesis). Lower the model error, and the cost bound falls to the optimum.",
    ...DOUBLE_INTEGRATOR,
    setup: {
      method: "policy",
      horizon: 12,
      modelError: 0.001,
      signals: [
        { name: "Input", unit: "", role: "input", weight: 0.05, noise: 1 },
        { name: "Output", unit: "", role: "output", from: 1, lastWeight: 20, noise: 1 },
      ],
    },
  },
};

/**
 * @param {string} name
 * @returns {Setup}
 */
export function exampleSetup(name) {
  if (!Object.hasOwn(EXAMPLES, name)) {
    const names = Object.keys(EXAMPLES).join(", ");
    throw new Error(`There is no example "${name}". The examples are ${names}.`);
  }
  const { setup, recording } = EXAMPLES[name];
  return { example: { name, ...recording, seed: 1 }, ...structuredClone(setup) };
}
