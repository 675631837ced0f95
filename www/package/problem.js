import { mistyped, number, numbers } from "./check.js";
import { loadCore } from "./core.js";
import { Formulas } from "./generated/safestep.js";
import { residents } from "./residents.js";

/**
 * The key under which a `Problem` remembers its text, or what was prepared on its model. A copy
 * made by spreading keeps it.
 * @typedef {{ text?: string, prepared?: object, evaluate?: Function, outcome?: () => import("./types.js").Result }} Source
 *   A grid with nothing to vary has its `outcome` without a run.
 */
export const SOURCE = Symbol.for("safestep.source");

const admit = residents(64, (text) => new Formulas(text));

/**
 * The core refuses text past src/language/limits.rs's limit. What lies far beyond is not copied.
 * @param {string} text
 */
export function bounded(text) {
  return text.slice(0, 10_000_000);
}

/**
 * Reads problem text. A fault rejects with an `Error` that has `line` and `column`.
 * @param {string} text
 * @returns {Promise<import("./types.js").TextProblem>}
 */
export async function parseProblem(text) {
  if (typeof text !== "string") throw mistyped("text", "a string", text);
  await loadCore();
  const formulas = admit(new Formulas(bounded(text)), () => text);
  const { places: _, reading, ...description } = formulas().describe();
  /** @type {(x: unknown, time: unknown) => ReturnType<import("./types.js").Problem["evaluate"]>} */
  const evaluateAt = (x, time) =>
    formulas().evaluate(Float64Array.from(numbers("x", x)), number("time", time));
  // `map` passes an index along, which must not be taken for a time.
  const evaluate = (/** @type {unknown} */ x) => evaluateAt(x, 0);
  return {
    ...description,
    notes: reading.notes,
    evaluate,
    evaluateAt,
    [SOURCE]: { text, evaluate },
  };
}
