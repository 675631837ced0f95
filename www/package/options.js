// Turns the options of `minimize` into the set-up that the core reads.
import { isList, mistyped, number, numbers } from "./check.js";
import { didYouMean } from "./generated/safestep.js";
import { SOURCE } from "./problem.js";

/** @typedef {(name: string, value: unknown) => unknown} Reader */

/** @type {(expected: string, holds: (value: any) => boolean) => Reader} */
const only = (expected, holds) => (name, value) => {
  if (!holds(value)) throw mistyped(name, expected, value);
  return value;
};

/** @type {Reader} */
const perFunction = (name, value) =>
  isList(value) ? numbers(name, value, null) : number(name, value);
const callback = only("a function", (value) => typeof value === "function");
const isRecord = (/** @type {unknown} */ value) =>
  typeof value === "object" && value !== null && !isList(value);

/** @type {Reader} */
function settings(name, value) {
  if (!isRecord(value)) throw mistyped(name, "an object", value);
  const given = Object.entries(/** @type {object} */ (value)).filter((entry) => entry[1] != null);
  const read = only("a number or a word", (value) => ["number", "string"].includes(typeof value));
  return Object.fromEntries(given.map(([key, setting]) => [key, read(`${name}.${key}`, setting)]));
}

/** @type {Record<string, Reader>} */
const READERS = {
  start: numbers,
  evaluate: callback,
  lower: (name, value) => numbers(name, value, -Infinity),
  upper: (name, value) => numbers(name, value, Infinity),
  lipschitz: perFunction,
  smoothness: perFunction,
  noise: perFunction,
  risk: number,
  seed: only("a whole number, 0 or more", (value) => Number.isSafeInteger(value) && value >= 0),
  method: only("a method's name", (value) => typeof value === "string"),
  settings,
  maxSamples: only("a whole number", (value) => value >= 0 && value === Math.floor(value)),
  target: number,
  onSample: callback,
  signal: only("an AbortSignal", (value) => typeof value.aborted === "boolean"),
};

/** A `Problem` may be spread into the options, and these come along. */
const DESCRIPTIVE = ["variables", "constraintNames"];

/**
 * `evaluate` is left undefined where the core can run the text itself.
 * @param {import("./types.js").Options} options
 * @returns {Pick<import("./types.js").Options, "evaluate" | "onSample" | "signal"> & { setup: object }}
 */
export function readOptions(options) {
  if (!isRecord(options)) throw mistyped("options", "an object", options);
  const { problem, ...own } = options;
  if (problem !== undefined && typeof problem !== "string" && !isRecord(problem)) {
    throw mistyped("problem", "problem text or a Problem", problem);
  }
  /** @type {Record<string, any>} */
  const read = {};
  const layers = typeof problem === "object" ? [problem, own] : [own];
  for (const [name, value] of layers.flatMap((layer) => Object.entries(layer))) {
    if (Object.hasOwn(READERS, name)) {
      if (value != null) read[name] = READERS[name](name, value);
    } else if (!DESCRIPTIVE.includes(name)) {
      const hint = didYouMean(name, ["problem", ...Object.keys(READERS)]);
      throw new TypeError(`There is no option "${name}".${hint}`);
    }
  }

  const { evaluate, onSample, signal, ...setup } = read;
  /** @type {import("./problem.js").Source | undefined} */
  const source =
    typeof problem === "string" ? { text: problem } : Reflect.get(problem ?? own, SOURCE);
  if (!source && !(evaluate && setup.start)) {
    throw new TypeError('Give either "problem", or both "start" and "evaluate".');
  }
  const isBlackBox = evaluate !== source?.evaluate;
  return {
    setup: { ...setup, text: source?.text },
    evaluate: isBlackBox ? evaluate : undefined,
    onSample,
    signal,
  };
}
