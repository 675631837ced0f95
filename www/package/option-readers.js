// A check of types for each option of a run. It loads no WebAssembly module.
import {
  areTexts,
  callback,
  isList,
  isRecord,
  mistyped,
  names,
  number,
  numbers,
  only,
} from "./check.js";
import { optionKinds } from "./generated/catalog.js";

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
export const READERS = {
  ...Object.fromEntries(Object.entries(optionKinds).map(([name, kind]) => [name, KINDS[kind]])),
  evaluate: callback,
  onSample: callback,
  signal: only("an AbortSignal", (value) => typeof value.aborted === "boolean"),
};
