// The grid's WebAssembly module, and a grid of it as a `Problem`.
import { mistyped, numbers } from "./check.js";
import * as glue from "./generated/grid.js";
import { lazyModule } from "./lazy-module.js";
import { SOURCE } from "./problem.js";

/** src/grid/matpower/mod.rs has the limit, and the message. What lies far beyond is not copied. */
export const MOST_BYTES_READ = 20_000_000;

const url = new URL("./generated/grid_bg.wasm", import.meta.url);

export const { load: loadGridModule } = lazyModule(glue, url);

/** @param {"true" | "relaxed"} limits */
export async function thirtyBusGrid(limits) {
  return (await loadGridModule()).Grid.thirtyBus(limits === "relaxed");
}

/** @param {unknown} file */
export async function readGrid(file) {
  const bytes = bytesOf(file).subarray(0, MOST_BYTES_READ);
  return (await loadGridModule()).Grid.read(bytes);
}

/** @param {unknown} file */
function bytesOf(file) {
  if (typeof file === "string") {
    if (/^[^\n\r=]{1,300}\.m$/.test(file)) {
      throw new TypeError(`Give the text of "${file}", not its name.`);
    }
    return new TextEncoder().encode(file.slice(0, MOST_BYTES_READ));
  }
  if (file instanceof ArrayBuffer) return new Uint8Array(file);
  if (ArrayBuffer.isView(file))
    return new Uint8Array(file.buffer, file.byteOffset, file.byteLength);
  throw mistyped("file", "the text or the bytes of a MATPOWER file", file);
}

/**
 * @param {glue.Grid} grid Freed by the garbage collector, along with `evaluate`.
 * @returns {import("./types.js").PowerGrid}
 */
export function asProblem(grid) {
  const { lipschitz, smoothness, scale, ...description } = grid.describe();
  const point = (/** @type {unknown} */ x) => Float64Array.from(numbers("x", x));
  const evaluate = (/** @type {unknown} */ x) => {
    const values = grid.evaluate(point(x));
    return { objective: values[0], constraints: numbers("constraints", values.subarray(1)) };
  };
  const prepared = { lipschitz, smoothness, scale, constantsAreEstimates: true };
  const isFixed = description.start.length === 0;
  const outcome = isFixed ? () => asItStands(evaluate([]), description.notes[0]) : undefined;
  return {
    ...description,
    evaluate,
    operatingPoint: (x) => grid.operatingPoint(point(x)),
    [SOURCE]: { prepared, evaluate, outcome },
  };
}

/**
 * The result for a grid with nothing to vary. Its one power flow is the model's, and no sample.
 * @param {{ objective: number, constraints: number[] }} values
 * @param {string} message
 * @returns {import("./types.js").Result}
 */
function asItStands(values, message) {
  return {
    x: [],
    ...values,
    samples: 0,
    unsafeSamples: 0,
    failedSamples: 0,
    iterations: 0,
    multipliers: null,
    kktResidual: null,
    status: values.constraints.every((value) => value <= 0) ? "converged" : "unsafe-start",
    guarantee: "none",
    constants: [],
    message,
    warnings: [],
    setAside: [],
  };
}
