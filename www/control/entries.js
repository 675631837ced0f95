// Reading a set-up.
import { quoted } from "../table/error.js";

/** @import { Entry, Setup, Signal } from "./types.js" */

/**
 * The number in a field.
 * @template [Empty=never]
 * @param {string} what The field, at the start of a sentence.
 * @param {Entry} value
 * @param {Empty} [empty] What an empty field means, if it may be empty.
 * @returns {number | Empty}
 */
export function entry(what, value, empty) {
  if (typeof value === "number") return value;
  if (value === undefined && empty !== undefined) return empty;
  if (value === undefined) throw new Error(`${what} is needed.`);
  const hint = value.includes(",") ? " Write a decimal point, and no commas." : "";
  throw new Error(`${what} is ${quoted(value)}, which is not a number.${hint}`);
}

/**
 * Like `entry`, of a whole number.
 * @template [Empty=never]
 * @param {string} what
 * @param {Entry} value
 * @param {Empty} [empty]
 */
export function count(what, value, empty) {
  const number = entry(what, value, empty);
  if (typeof number === "number" && !(Number.isInteger(number) && number >= 0 && number <= 1000)) {
    throw new Error(`${what} must be a whole number from 0 to 1000, but is ${number}.`);
  }
  return number;
}

/** @param {Pick<Setup, "signals">} setup */
export function byRole({ signals }) {
  const having = (/** @type {Signal["role"]} */ role) =>
    signals.filter((signal) => signal.role === role);
  return { inputs: having("input"), outputs: having("output") };
}
