// Turns the options of `minimize` and `createSession` into the set-up that the core reads.
import { isRecord, mistyped, noSuchOption } from "./check.js";
import { didYouMean } from "./generated/safestep.js";
import { READERS } from "./option-readers.js";
import { bounded, SOURCE } from "./problem.js";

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
