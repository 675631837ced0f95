// The range expected for a quantity, against its limits.
import { element } from "../site/dom.js";
import { margin } from "./experiment.js";
import { amount, limitOf, roundTo } from "./words.js";

/** @import { Range } from "./adviser.js" */
/** @import { Experiment } from "./experiment.js" */

/**
 * What a picture of quantity i must span: its readings, its limits and some room.
 * @param {Experiment} experiment
 * @param {number} i
 * @param {number[]} [more]
 * @returns {Range}
 */
export function span({ quantities, trials }, i, more = []) {
  const { atLeast, atMost } = quantities[i];
  const values = [atLeast, atMost, ...more, ...trials.map(({ readings }) => readings[i])]
    .map((value) => value ?? Number.NaN)
    .filter(Number.isFinite);
  const [low, high] = values.length > 0 ? [Math.min(...values), Math.max(...values)] : [0, 1];
  const room = 0.1 * (high - low || Math.abs(high) || 1);
  return [low - room, high + room];
}

/**
 * @param {Experiment} experiment
 * @param {number} i
 * @param {Range} range
 */
export function expectation(experiment, i, range) {
  const quantity = experiment.quantities[i];
  const [left, right] = span(experiment, i, range);
  const share = (/** @type {number} */ value) =>
    100 * Math.min(1, Math.max(0, (value - left) / (right - left)));
  /** @type {(className: string, from: number, to: number) => HTMLElement} */
  const band = (className, from, to) => {
    const created = element("span", { className });
    created.style.left = `${share(from)}%`;
    created.style.right = `${100 - share(to)}%`;
    return created;
  };
  const { atLeast, atMost, unit } = quantity;
  const bands = [
    ...(atLeast === null ? [] : [band("beyond below", -Infinity, atLeast)]),
    ...(atMost === null ? [] : [band("beyond above", atMost, Infinity)]),
    band(range.every((end) => margin(quantity, end) >= 0) ? "range" : "range unsure", ...range),
  ];
  return element(
    "div",
    { className: "gauge" },
    element("span", {}, limitOf(quantity)),
    element("b", {}, inWords(range, unit, (right - left) / 50)),
    element("div", { className: "track" }, ...bands),
  );
}

/**
 * Rounded outward, so that the words claim no more than the numbers.
 * @param {Range} range
 * @param {string} unit
 * @param {number} scale
 */
function inWords([low, high], unit, scale) {
  const [from, to] = [roundTo(low, scale, Math.floor), roundTo(high, scale, Math.ceil)];
  if (!Number.isFinite(low)) return Number.isFinite(high) ? `up to ${amount(to, unit)}` : "unknown";
  return Number.isFinite(high)
    ? `${amount(from)} to ${amount(to, unit)}`
    : `from ${amount(from, unit)}`;
}
