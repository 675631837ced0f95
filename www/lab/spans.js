// The values that a picture of a quantity must have room for.

/** @import { Experiment } from "./experiment.js" */
/** @import { Advice, Range } from "./types.js" */

/**
 * Its limits, and its readings but for those that are not used, with some room around them.
 * @param {Experiment} experiment
 * @param {Advice} advice
 * @param {number} i
 * @param {number[]} [more]
 * @param {number} [share] Of their span, on either side.
 * @returns {Range}
 */
export function span({ quantities, trials }, { entries }, i, more = [], share = 0.1) {
  const { atLeast, atMost } = quantities[i];
  const readings = trials.map(({ readings }, k) => (entries[k].unused ? null : readings[i]));
  const values = [atLeast, atMost, ...more, ...readings]
    .map((value) => value ?? Number.NaN)
    .filter(Number.isFinite);
  const [low, high] = values.length > 0 ? [Math.min(...values), Math.max(...values)] : [0, 1];
  const room = share * (high - low || Math.abs(high) || 1);
  return [low - room, high + room];
}
