// The lab's file, which is also what the browser stores. docs/lab.md describes it.
// Whatever is added here needs a new VERSION, and every older one must still be read.
import { checkSetup, isUsable, MAX_NAME, MAX_NOTE, MAX_RULE, MAX_TRIALS } from "./experiment.js";

/** @import { Experiment } from "./experiment.js" */

const FORMAT = "safestep-lab";
const VERSION = 2;
export const MAX_FILE_BYTES = 50_000_000;

/** @param {Experiment[]} experiments */
export function writeExperiments(experiments) {
  // What an older release can read whole is left open to it.
  const version = experiments.some(needsVersion2) ? 2 : 1;
  const text = JSON.stringify({ format: FORMAT, version, experiments });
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
    throw new Error(
      "This is not a file of experiments. To add a table, first set up its experiment.",
    );
  }
  if (file.version > VERSION) {
    throw new Error("The file comes from a newer safestep. Reload the page to update it.");
  }
  try {
    if (![1, 2].includes(file.version)) throw new Error("It has no version.");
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

/** @param {Experiment} experiment */
function needsVersion2(experiment) {
  /** @type {(items: object[], fields: object) => boolean} */
  const use = (items, fields) =>
    Object.keys(fields).some((key) => items.some((item) => Reflect.get(item, key) !== undefined));
  return (
    use([experiment], SINCE_2.experiment) ||
    use(experiment.settings, SINCE_2.setting) ||
    use(experiment.quantities, SINCE_2.quantity) ||
    use(experiment.trials, SINCE_2.trial)
  );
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

/** @type {(fields: Record<string, Shape>, extras?: Record<string, Shape>) => Shape} */
const record =
  (fields, extras = {}) =>
  (value, path) => {
    const present = Object.entries(extras).filter(([key]) => value?.[key] !== undefined);
    const all = [...Object.entries(fields), ...present];
    return Object.fromEntries(
      all.map(([key, shape]) => [key, shape(value?.[key], `${path}.${key}`)]),
    );
  };

/** @type {(most: number) => Shape} */
const text = (most) =>
  only(`text of at most ${most} characters`, (v) => typeof v === "string" && v.length <= most);
const flag = only("true or false", (value) => typeof value === "boolean");
const number = only("a number", isUsable);
const optional = only("a number or null", (value) => value === null || isUsable(value));
const named = { name: text(MAX_NAME), unit: text(MAX_NAME) };

/** These are left out where they are not used. */
const SINCE_2 = {
  experiment: { mixtureTotal: number, rules: listOf(text(MAX_RULE)), caution: number, track: flag },
  setting: { largestChange: number, logScale: flag, inMixture: flag },
  quantity: { drift: number, lowestPossible: number, highestPossible: number },
  trial: { suggested: flag, confirmed: flag },
};

const EXPERIMENT = record(
  {
    name: text(MAX_NAME),
    practice: flag,
    goal: record({ quantity: number, maximize: flag }),
    maxTrials: number,
    risk: number,
    settings: listOf(
      record(
        { ...named, lowest: number, highest: number, step: optional, start: number },
        SINCE_2.setting,
      ),
    ),
    quantities: listOf(
      record(
        {
          ...named,
          atLeast: optional,
          atMost: optional,
          noise: optional,
          slope: optional,
          curvature: optional,
        },
        SINCE_2.quantity,
      ),
    ),
    trials: listOf(
      record(
        {
          settings: listOf(number),
          readings: listOf(optional),
          earlier: flag,
          time: text(40),
          note: text(MAX_NOTE),
        },
        SINCE_2.trial,
      ),
      MAX_TRIALS,
    ),
  },
  SINCE_2.experiment,
);
