// The lab's file, which is also what the browser stores. docs/lab.md describes it.
// Whatever is added here needs a new VERSION, and every older one must still be read.
import { checkSetup, isUsable, MAX_NAME, MAX_NOTE, MAX_TRIALS } from "./experiment.js";

/** @import { Experiment } from "./experiment.js" */

const FORMAT = "safestep-lab";
const VERSION = 1;
export const MAX_FILE_BYTES = 50_000_000;

/** @param {Experiment[]} experiments */
export function writeExperiments(experiments) {
  const text = JSON.stringify({ format: FORMAT, version: VERSION, experiments });
  // A line for each setting, quantity and trial. Inside text, a quotation mark would be escaped.
  return `${text.replace(/\{"(?:name|settings)":/g, "\n$&")}\n`;
}

/**
 * All of a file, or else an error that names the cause.
 * @param {string} text
 * @returns {Experiment[]}
 */
export function readExperiments(text) {
  if (text.length > MAX_FILE_BYTES) throw tooLarge();
  let file;
  try {
    file = JSON.parse(text);
  } catch {
    if (text.includes(FORMAT)) throw new Error("The file is damaged or cut short.");
  }
  if (file?.format !== FORMAT) {
    throw new Error("This is not a file of experiments. For a table, use “Paste or open a table”.");
  }
  if (file.version > VERSION) {
    throw new Error("The file comes from a newer safestep. Reload the page to update it.");
  }
  try {
    if (file.version !== VERSION) throw new Error("It has no version.");
    /** @type {Experiment[]} */
    const experiments = listOf(EXPERIMENT, 1000)(file.experiments, "experiments");
    if (experiments.length === 0) throw new Error("It holds no experiment.");
    experiments.forEach(checkSetup);
    experiments.forEach(checkTrials);
    return experiments;
  } catch (error) {
    throw new Error(`The file is damaged. ${/** @type {Error} */ (error).message}`);
  }
}

export function tooLarge() {
  return new Error(`A file of experiments may have at most ${MAX_FILE_BYTES / 1e6} MB.`);
}

/** @param {Experiment} experiment */
function checkTrials({ settings, quantities, trials }) {
  const k = trials.findIndex(
    (trial) =>
      trial.settings.length !== settings.length || trial.readings.length !== quantities.length,
  );
  if (k >= 0) throw new Error(`Trial ${k + 1} has the wrong number of values.`);
}

/** @typedef {(value: any, path: string) => any} Shape Returns a checked copy. */

/** @type {(expected: string, holds: (value: any) => boolean) => Shape} */
const only = (expected, holds) => (value, path) => {
  if (!holds(value)) throw new Error(`"${path}" must be ${expected}.`);
  return value;
};

/** @type {(item: Shape, most?: number) => Shape} */
const listOf =
  (item, most = 100) =>
  (value, path) => {
    const fits = (/** @type {unknown} */ list) => Array.isArray(list) && list.length <= most;
    only(`a list of at most ${most}`, fits)(value, path);
    return Array.from(value, (entry, k) => item(entry, `${path}[${k}]`));
  };

/** @type {(fields: Record<string, Shape>) => Shape} */
const record = (fields) => (value, path) =>
  Object.fromEntries(
    Object.entries(fields).map(([key, shape]) => [key, shape(value?.[key], `${path}.${key}`)]),
  );

/** @type {(most: number) => Shape} */
const text = (most) =>
  only(`text of at most ${most} characters`, (v) => typeof v === "string" && v.length <= most);
const flag = only("true or false", (value) => typeof value === "boolean");
const number = only("a number", isUsable);
const optional = only("a number or null", (value) => value === null || isUsable(value));
const named = { name: text(MAX_NAME), unit: text(MAX_NAME) };

const EXPERIMENT = record({
  name: text(MAX_NAME),
  practice: flag,
  goal: record({ quantity: number, maximize: flag }),
  maxTrials: number,
  risk: number,
  settings: listOf(
    record({ ...named, lowest: number, highest: number, step: optional, start: number }),
  ),
  quantities: listOf(
    record({
      ...named,
      atLeast: optional,
      atMost: optional,
      noise: optional,
      slope: optional,
      curvature: optional,
    }),
  ),
  trials: listOf(
    record({
      settings: listOf(number),
      readings: listOf(optional),
      earlier: flag,
      time: text(40),
      note: text(MAX_NOTE),
    }),
    MAX_TRIALS,
  ),
});
