// Checks of what callers pass in. Types are checked here; values and lengths in the core.

/** @param {unknown} value */
export function describe(value) {
  if (typeof value === "string") return `the text ${JSON.stringify(value.slice(0, 40))}`;
  if (typeof value === "function") return "a function";
  if (typeof value !== "object" || value === null) return String(value);
  return isList(value) ? "an array" : "an object";
}

/**
 * @param {string} name
 * @param {string} expected
 * @param {unknown} value
 */
export function mistyped(name, expected, value) {
  return new TypeError(`"${name}" must be ${expected}, but is ${describe(value)}.`);
}

/**
 * @param {unknown} value
 * @returns {value is ArrayLike<unknown>}
 */
export function isList(value) {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && "length" in value);
}

/**
 * @param {unknown} value
 * @returns {value is Record<string, any>}
 */
export function isRecord(value) {
  return typeof value === "object" && value !== null && !isList(value);
}

/** @typedef {(name: string, value: any) => unknown} Reader Checks an option, and returns its value. */

/** @type {(expected: string, holds: (value: any) => boolean) => Reader} */
export const only = (expected, holds) => (name, value) => {
  if (!holds(value)) throw mistyped(name, expected, value);
  return value;
};

/** @param {unknown} value */
export function areTexts(value) {
  return Array.isArray(value) && value.every((text) => typeof text === "string");
}

export const names = only("an array of names", areTexts);
export const callback = only("a function", (value) => typeof value === "function");

/**
 * A misspelt limit must not go unnoticed.
 * @param {string} name
 * @param {string} hint From `didYouMean`.
 */
export function noSuchOption(name, hint) {
  return new TypeError(`There is no option "${name}".${hint}`);
}

/**
 * @template [Missing=never]
 * @param {string} name
 * @param {unknown} value
 * @param {Missing} [missing] What stands for null or undefined, if they are allowed.
 * @returns {number | Missing}
 */
export function number(name, value, missing) {
  if (typeof value === "number") return value;
  if ((value === null || value === undefined) && missing !== undefined) return missing;
  throw mistyped(name, "a number", value);
}

/**
 * @template [Missing=never]
 * @param {string} name
 * @param {unknown} list
 * @param {Missing} [missing]
 * @returns {(number | Missing)[]}
 */
export function numbers(name, list, missing) {
  if (!isList(list)) throw mistyped(name, "an array of numbers", list);
  // This runs for every sample, where a loop is ten times as fast as Array.from.
  const read = new Array(list.length);
  for (let k = 0; k < list.length; k++) {
    const value = list[k];
    read[k] = typeof value === "number" ? value : number(`${name}[${k}]`, value, missing);
  }
  return read;
}

/**
 * What `evaluate` returned or `tell` was given, with NaN for what is missing.
 * @param {import("./types.js").Values} values
 * @param {boolean} withDerivatives
 * @param {"evaluate" | "tell"} [source]
 */
export function readValues(values, withDerivatives, source = "evaluate") {
  const [should, did] = source === "tell" ? ["be given", "was given"] : ["return", "returned"];
  if (typeof values !== "object" || values === null || !("objective" in values)) {
    const found = describe(values) === "an object" ? 'one with no "objective"' : describe(values);
    throw new TypeError(
      `"${source}" must ${should} { objective, constraints }, but ${did} ${found}.`,
    );
  }
  const { objective, constraints, gradient, jacobian, time } = values;
  // Going on without a misspelt limit would break it.
  const stray = constraints
    ? undefined
    : Object.keys(values).find((key) => !VALUE_KEYS.includes(key));
  if (stray) throw new TypeError(`"${source}" ${did} "${stray}" but no "constraints".`);
  if (jacobian && !isList(jacobian)) throw mistyped("jacobian", "an array of rows", jacobian);
  const rows = () => Array.from(jacobian ?? [], (row, i) => numbers(`jacobian[${i}]`, row));
  return {
    objective: number("objective", objective, Number.NaN),
    constraints: "constraints" in values ? numbers("constraints", constraints, Number.NaN) : [],
    derivatives: withDerivatives && gradient ? [numbers("gradient", gradient), rows()] : undefined,
    time: typeof time === "number" || time == null ? (time ?? undefined) : Number.NaN,
  };
}

const VALUE_KEYS = ["x", "objective", "constraints", "gradient", "jacobian", "time"];
