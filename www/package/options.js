// Turns the options of `minimize` and `createSession` into the set-up that the core reads.
import {
  areTexts,
  callback,
  isList,
  isRecord,
  mistyped,
  names,
  noSuchOption,
  number,
  numbers,
  only,
} from "./check.js";
import { optionKinds } from "./generated/catalog.js";
import { didYouMean } from "./generated/safestep.js";
import { bounded, SOURCE } from "./problem.js";

/** @import { Reader } from "./check.js" */

/** @type {Reader} */
function settings(name, value) {
  if (!isRecord(value)) throw mistyped(name, "an object", value);
  const given = Object.entries(value).filter((entry) => entry[1] != null);
  const read = only("a number or a word", (value) => ["number", "string"].includes(typeof value));
  return Object.fromEntries(given.map(([key, setting]) => [key, read(`${name}.${key}`, setting)]));
}

/**
 * By the names that src/spec/fields.rs gives each option.
 * @type {Record<string, Reader>}
 */
const KINDS = {
  point: numbers,
  lowerBounds: (name, value) => numbers(name, value, -Infinity),
  upperBounds: (name, value) => numbers(name, value, Infinity),
  numbers: (name, value) => (isList(value) ? numbers(name, value, null) : number(name, value)),
  constants: (name, value) => {
    if (!isList(value)) return number(name, value);
    return Array.from(value, (entry, i) =>
      isList(entry) ? numbers(`${name}[${i}]`, entry) : number(`${name}[${i}]`, entry, null),
    );
  },
  number,
  names,
  lines: only('an array of lines such as "a + b <= 4"', areTexts),
  flags: only("true, false or an array of those", (value) =>
    [value].flat().every((flag) => typeof flag === "boolean"),
  ),
  settings,
  flag: only("true or false", (value) => typeof value === "boolean"),
  seed: only("a whole number, 0 or more", (value) => Number.isSafeInteger(value) && value >= 0),
  count: only("a whole number", (value) => value >= 0 && value === Math.floor(value)),
  method: only("a method's name", (value) => typeof value === "string"),
};

/** @type {Record<string, Reader>} */
const READERS = {
  ...Object.fromEntries(Object.entries(optionKinds).map(([name, kind]) => [name, KINDS[kind]])),
  evaluate: callback,
  onSample: callback,
  signal: only("an AbortSignal", (value) => typeof value.aborted === "boolean"),
};

/** A `Problem` or a `PowerGrid` may be spread into the options, and these come along. */
const DESCRIPTIVE = ["evaluateAt", "units", "notes", "operatingPoint"];

/**
 * `evaluate` is left undefined where the core can run the text itself. `isModel` says that it is
 * one of our own, whose noise is to be simulated.
 * @param {import("./types.js").Options} options
 * @param {boolean} [isSession] Then the caller measures, and needs no `evaluate`.
 * @returns {Pick<import("./types.js").Options, "evaluate" | "onSample" | "signal"> & { setup: { options: object, text?: string, prepared?: object }, isModel: boolean, outcome?: () => import("./types.js").Result }}
 */
export function readOptions(options, isSession = false) {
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
      throw noSuchOption(name, didYouMean(name, ["problem", ...Object.keys(READERS)]));
    }
  }

  const { evaluate, onSample, signal, ...changes } = read;
  /** @type {import("./problem.js").Source | undefined} */
  const source =
    typeof problem === "string" ? { text: bounded(problem) } : Reflect.get(problem ?? own, SOURCE);
  if (!source && !(changes.start && (evaluate || isSession))) {
    const blackBox = isSession ? '"start"' : 'both "start" and "evaluate"';
    throw new TypeError(`Give either "problem", or ${blackBox}.`);
  }
  if (source?.outcome && (isSession || evaluate !== source.evaluate)) {
    throw new TypeError("This grid has nothing to vary, so there is nothing to measure.");
  }
  const isBlackBox = evaluate !== source?.evaluate;
  return {
    setup: { options: changes, text: source?.text, prepared: source?.prepared },
    evaluate: isBlackBox || source?.prepared ? evaluate : undefined,
    isModel: !isBlackBox,
    outcome: source?.outcome,
    onSample,
    signal,
  };
}
