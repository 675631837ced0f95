import { mistyped, numbers } from "./check.js";
import { loadCore } from "./core.js";

/**
 * The key under which a `Problem` remembers its text, or what was prepared on its model. A copy
 * made by spreading keeps it.
 * @typedef {{ text?: string, prepared?: object, evaluate?: Function }} Source
 */
export const SOURCE = Symbol.for("safestep.source");

/**
 * Reads problem text. A fault rejects with an `Error` that has `line` and `column`.
 * @param {string} text
 * @returns {Promise<import("./types.js").Problem>}
 */
export async function parseProblem(text) {
  if (typeof text !== "string") throw mistyped("text", "a string", text);
  const core = await loadCore();
  // Freed by the garbage collector, along with `evaluate`.
  const formulas = new core.Formulas(text);
  const { places: _, ...description } = formulas.describe();
  const evaluate = (/** @type {unknown} */ x) =>
    formulas.evaluate(Float64Array.from(numbers("x", x)));
  return { ...description, evaluate, [SOURCE]: { text, evaluate } };
}
