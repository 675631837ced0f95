// What the empty fields of a dropped record stand for: values that come from the record itself.
import { quoted } from "../table/error.js";
import { byRole, entry } from "./entries.js";

/** @import { Setup, Signal } from "./types.js" */

/** An input's whole spread costs this share of an output's, so the outputs come first. */
const EFFORT = 0.01;

/**
 * The signals with their empty fields filled.
 * @param {Setup} setup
 * @param {(given: (number | null)[]) => ArrayLike<number>} findRest Of the inputs, then the outputs.
 * @returns {Signal[]}
 */
export function withDefaults(setup, findRest) {
  const { inputs, outputs } = byRole(setup);
  const used = [...inputs, ...outputs];
  const spreads = used.map((signal) =>
    spreadOf(/** @type {number[]} */ (setup.file?.columns[setup.signals.indexOf(signal)])),
  );
  const rest = findRest(givenRest(setup));
  const unit = spreads[inputs.length].variance;
  return setup.signals.map((signal) => {
    const k = used.indexOf(signal);
    if (k < 0) return signal;
    const { low, high, variance } = spreads[k];
    const isInput = k < inputs.length;
    const weight = ((isInput ? EFFORT : 1) * unit) / variance;
    return {
      ...signal,
      rest: signal.rest ?? rest[k],
      weight: signal.weight ?? (Number.isFinite(weight) ? Number(weight.toPrecision(2)) : 1),
      ...(isInput
        ? { lower: signal.lower ?? low, upper: signal.upper ?? high }
        : { target: signal.target ?? signal.rest ?? rest[k] }),
    };
  });
}

/**
 * Targets stand in for the outputs at rest, if the inputs can hold them all. Inputs are then costed
 * from what holds the targets, and nothing pulls away from those. A plan under a noise bound is the
 * exception: it needs the equilibrium that the record tells best.
 * @param {Setup} setup
 */
function givenRest(setup) {
  const { inputs, outputs } = byRole(setup);
  const restOf = (/** @type {Signal} */ { name, rest }) =>
    entry(`The value at rest of ${quoted(name)}`, rest, null);
  const [held, given] = [inputs.map(restOf), outputs.map(restOf)];
  const wanted = outputs.map(
    ({ name, target }, j) => given[j] ?? entry(`The target of ${quoted(name)}`, target, null),
  );
  const canHold =
    wanted.filter((value) => value !== null).length <=
    held.filter((value) => value === null).length;
  if (setup.method === "policy" && !canHold && wanted.some((value, j) => value !== given[j])) {
    throw new Error("A policy can hold only one target for each input that has no value at rest.");
  }
  const isBounded = setup.method === "plan" && outputs.some(({ noise }) => noise !== undefined);
  return [...held, ...(canHold && !isBounded ? wanted : given)];
}

/** @param {number[]} column */
function spreadOf(column) {
  const [low, high] = [Math.min, Math.max].map((pick) => column.reduce((a, b) => pick(a, b)));
  const mean = column.reduce((sum, value) => sum + value, 0) / column.length;
  const variance = column.reduce((sum, value) => sum + (value - mean) ** 2, 0) / column.length;
  return { low, high, variance };
}
