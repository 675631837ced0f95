import { mistyped, numbers } from "./check.js";
import { loadCore } from "./core.js";
import { examples } from "./generated/catalog.js";

/**
 * The key under which a `Problem` remembers its text. A copy made by spreading keeps it.
 * @typedef {{ text: string, evaluate?: Function }} Source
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

/**
 * One of the playground's examples, such as "nonconvex-qcqp".
 * @param {string} name
 * @returns {Promise<import("./types.js").Problem>}
 */
export async function example(name) {
  if (Object.hasOwn(examples, name)) return parseProblem(examples[name]);
  const names = Object.keys(examples);
  const hint = (await loadCore()).didYouMean(String(name), names);
  throw new Error(`There is no example "${name}".${hint} The examples are ${names.join(", ")}.`);
}
