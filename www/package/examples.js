// Problems that come ready-made, or from a file. The grid's code loads only when one is asked for.
import { mistyped } from "./check.js";
import { loadCore } from "./core.js";
import { examples } from "./generated/catalog.js";
import { parseProblem } from "./problem.js";

/** @import { PowerGrid, Problem } from "./types.js" */

const GRID = "power-grid-30";

/**
 * @overload
 * @param {"power-grid-30"} name
 * @param {{ limits?: "true" | "relaxed" }} [options] The published limits, or the thesis's wider ones.
 * @returns {Promise<PowerGrid>}
 */
/**
 * One of the playground's examples, such as "nonconvex-qcqp".
 * @overload
 * @param {string} name
 * @returns {Promise<Problem>}
 */
/**
 * @param {string} name
 * @param {{ limits?: string }} [options]
 */
export async function example(name, options) {
  if (Object.hasOwn(examples, name)) return parseProblem(examples[name]);
  if (name === GRID) {
    const { asProblem, thirtyBusGrid } = await import("./power-grid.js");
    return asProblem(await thirtyBusGrid(readLimits(options)));
  }
  const names = [...Object.keys(examples), GRID];
  const hint = (await loadCore()).didYouMean(String(name), names);
  throw new Error(`There is no example "${name}".${hint} The examples are ${names.join(", ")}.`);
}

/** @param {{ limits?: string } | number} [options] A number is the index that `map` passes along. */
function readLimits(options) {
  if (typeof options === "string") throw mistyped("options", "an object", options);
  const { limits = "true", ...rest } = typeof options === "number" ? {} : (options ?? {});
  const [stray] = Object.keys(rest);
  if (stray) throw new TypeError(`"${GRID}" has no option "${stray}", only "limits".`);
  if (limits === "true" || limits === "relaxed") return limits;
  throw mistyped("limits", '"true" or "relaxed"', limits);
}

/**
 * Reads a MATPOWER version 2 case. Then, on its model, finds a safe start and estimates constants.
 * A fault in the file rejects with an `Error` that has `line` and `column`.
 * @param {string | Uint8Array | ArrayBuffer} file Its text, or its bytes in any common encoding.
 * @returns {Promise<PowerGrid>}
 */
export async function loadPowerGrid(file) {
  const { asProblem, readGrid } = await import("./power-grid.js");
  return asProblem(await readGrid(file));
}
