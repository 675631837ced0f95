// Turns options into the request that src/wasm/control.rs reads. Types are checked here; values
// and lengths in the core.
import {
  callback,
  isList,
  isRecord,
  mistyped,
  names,
  noSuchOption,
  number,
  numbers,
  only,
} from "../check.js";
import { didYouMean } from "../generated/control.js";

/** @import { Reader } from "../check.js" */

/** As in src/control/record.rs. What lies beyond is not copied. */
const MOST_ROWS = 1_000_000;
const MOST_SIGNALS = 20;

/**
 * Reads each field of an object.
 * @param {string | undefined} name Undefined for the options themselves.
 * @param {unknown} given
 * @param {Record<string, Reader>} readers
 * @param {string[]} required
 * @returns {Record<string, any>}
 */
function fields(name, given, readers, required) {
  if (!isRecord(given)) {
    throw mistyped(name ?? "options", `an object with ${required.join(", ")}`, given);
  }
  const path = (/** @type {string} */ key) => (name ? `${name}.${key}` : key);
  const stray = Object.keys(given).find((key) => !Object.hasOwn(readers, key));
  if (stray !== undefined) throw noSuchOption(path(stray), didYouMean(stray, Object.keys(readers)));
  const entries = Object.entries(readers).flatMap(([key, read]) => {
    const value = given[key];
    return value != null || required.includes(key) ? [[key, read(path(key), value)]] : [];
  });
  return Object.fromEntries(entries);
}

const count = only(
  "a whole number, 0 or more",
  (value) => Number.isInteger(value) && value >= 0 && value < 2 ** 32,
);

/** @type {Reader} */
const perSignal = (name, value) => {
  if (!isList(value)) return [number(name, value)];
  if (value.length === 0) throw mistyped(name, "a number, or one for each signal", value);
  return numbers(name, value);
};

/** @type {(none?: number) => Reader} `none` stands for null. */
const schedule = (none) => (name, value) => {
  if (!isList(value)) return number(name, value);
  if (!isList(value[0])) return numbers(name, value, none);
  return Array.from(value, (row, step) => numbers(`${name}[${step}]`, row, none));
};

/** @type {Reader} Rows, or bare numbers if there is one signal. */
function series(name, rows) {
  if (!isList(rows) || rows.length === 0)
    throw mistyped(name, "an array with a row for each step", rows);
  const widthOf = (/** @type {unknown} */ row) => (isList(row) ? row.length : 1);
  const width = widthOf(rows[0]);
  if (rows.length > MOST_ROWS || width < 1 || width > MOST_SIGNALS) {
    throw new RangeError(
      `"${name}" may have ${MOST_ROWS} rows of 1 to ${MOST_SIGNALS} numbers, but has ${rows.length} of ${width}. A row is one time step.`,
    );
  }
  const values = new Float64Array(rows.length * width);
  for (let step = 0; step < rows.length; step++) {
    const row = rows[step];
    if (widthOf(row) !== width) {
      throw new TypeError(
        `"${name}[${step}]" has a length of ${widthOf(row)}, but the first row has ${width}.`,
      );
    }
    for (let j = 0; j < width; j++) {
      const value = isList(row) ? row[j] : row;
      if (!Number.isFinite(value)) {
        throw mistyped(`${name}[${step}]${isList(row) ? `[${j}]` : ""}`, "a finite number", value);
      }
      values[step * width + j] = /** @type {number} */ (value);
    }
  }
  return { width, values };
}

/** @type {Reader} Other fields, such as times, may come along. */
function record(name, value) {
  if (!isRecord(value)) throw mistyped(name, "{ inputs, outputs }", value);
  return {
    inputs: series(`${name}.inputs`, value.inputs),
    outputs: series(`${name}.outputs`, value.outputs),
  };
}

/** @type {Record<string, Reader>} */
const SHARED = {
  record,
  recent: record,
  horizon: count,
  noiseBound: perSignal,
  risk: number,
  inputWeight: schedule(),
  outputWeight: schedule(),
  reference: schedule(),
  inputLower: schedule(-Infinity),
  inputUpper: schedule(Infinity),
  outputLower: schedule(-Infinity),
  outputUpper: schedule(Infinity),
  inputRest: perSignal,
  outputRest: perSignal,
  inputNames: names,
  outputNames: names,
};

/** @type {Record<string, Reader>} */
const PLAN = {
  ...SHARED,
  past: (name, value) =>
    isList(value)
      ? Array.from(value, (each, j) => (each == null ? null : count(`${name}[${j}]`, each)))
      : [count(name, value)],
};

/** @type {Record<string, Reader>} */
const POLICY = {
  ...SHARED,
  past: count,
  disturbanceBound: perSignal,
  noiseVariance: perSignal,
  disturbanceVariance: perSignal,
  modelError(name, value) {
    if (value === "bootstrap") return undefined;
    if (typeof value === "number") return { spectral: value, rowSum: value };
    return fields(name, value, { spectral: number, rowSum: number }, ["spectral", "rowSum"]);
  },
  gamma: number,
  tau: number,
  seed: count,
  // It stays with the caller.
  onProgress: (name, value) => void callback(name, value),
};

/**
 * @param {unknown} given
 * @param {Record<string, Reader>} readers
 * @param {object} defaults
 */
function request(given, readers, defaults) {
  return checked(() => {
    const required = ["record", "recent", "horizon"].filter((key) => key in readers);
    const {
      record,
      recent,
      inputNames = [],
      outputNames = [],
      ...rest
    } = fields(undefined, given, readers, required);
    // To the core, an empty list means "from the record".
    const estimated = rest.noiseBound ? {} : { inputRest: [], outputRest: [] };
    // The core picks the fields of the goal and of the options from the same object.
    return {
      record,
      recent,
      inputNames,
      outputNames,
      options: { noiseBound: [], ...defaults, ...rest, goal: { ...estimated, ...rest } },
    };
  });
}

/**
 * Gives what is thrown its code.
 * @template Read
 * @param {() => Read} read
 */
function checked(read) {
  try {
    return read();
  } catch (error) {
    throw error instanceof Error ? Object.assign(error, { code: "invalid" }) : error;
  }
}

/** @param {import("./types.js").ControllerOptions} options */
export function readController(options) {
  const { recent: _, ...readers } = PLAN;
  return request(options, readers, { past: [null] });
}

/**
 * @param {unknown} recent
 * @param {unknown} reference
 */
export function readStep(recent, reference) {
  return checked(() =>
    fields(undefined, { recent, reference }, { recent: record, reference: schedule() }, ["recent"]),
  );
}

/** @param {import("./types.js").PlanOptions} options */
export function readPlan(options) {
  return request(options, PLAN, { past: [null] });
}

/** @param {import("./types.js").PolicyOptions} options */
export function readPolicy(options) {
  return request(options, POLICY, { disturbanceBound: [0], seed: 0 });
}
