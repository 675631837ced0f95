// A quantity's readings, trial by trial.
import { element, svg } from "../site/dom.js";
import { heading } from "../table/names.js";
import { margin } from "./experiment.js";
import { span } from "./gauge.js";
import { amount, counted } from "./words.js";

/** @import { Range } from "./adviser.js" */
/** @import { Experiment } from "./experiment.js" */

const [WIDTH, HEIGHT, LEFT, BOTTOM] = [300, 170, 44, 150];

/**
 * @param {Experiment} experiment
 * @param {number} i
 * @param {Range} [expected] For the next trial.
 */
export function chart(experiment, i, expected) {
  const quantity = experiment.quantities[i];
  const readings = experiment.trials.filter(({ earlier }) => !earlier).map((t) => t.readings[i]);
  const next = expected?.every(Number.isFinite) ? expected : undefined;
  const [low, high] = span(experiment, i, next);
  const slots = Math.max(10, readings.length + 1);
  const across = (/** @type {number} */ trial) => LEFT + ((trial - 0.5) / slots) * (WIDTH - LEFT);
  const up = (/** @type {number} */ value) => (BOTTOM * (high - value)) / (high - low);

  const marks = [];
  for (const [limit, edge] of /** @type {const} */ ([
    [quantity.atMost, 0],
    [quantity.atLeast, BOTTOM],
  ])) {
    if (limit === null) continue;
    marks.push(shape("path", "beyond", { d: `M${LEFT} ${edge}H${WIDTH}V${up(limit)}H${LEFT}` }));
    marks.push(shape("path", "limit", { d: `M${LEFT} ${up(limit)}H${WIDTH}` }));
  }
  for (const value of ticks(low, high)) {
    marks.push(shape("path", "grid", { d: `M${LEFT} ${up(value)}H${WIDTH}` }));
    marks.push(shape("text", "value", { x: LEFT - 6, y: up(value) + 4 }, amount(value)));
  }
  for (const trial of ticks(1, slots).filter(Number.isInteger)) {
    marks.push(shape("text", "trial", { x: across(trial), y: HEIGHT - 5 }, `${trial}`));
  }
  readings.forEach((value, k) => {
    if (value === null) return;
    const kind = margin(quantity, value) < 0 ? "breach" : "reading";
    const title = shape("title", "", {}, `Trial ${k + 1}: ${amount(value, quantity.unit)}`);
    marks.push(shape("circle", kind, { cx: across(k + 1), cy: up(value), r: 2.5 }, title));
  });
  if (next) {
    const d = `M${across(readings.length + 1)} ${up(next[0])}V${up(next[1])}`;
    marks.push(shape("path", "next", { d }, shape("title", "", {}, "Expected next")));
  }
  const label = `${quantity.name} over ${counted(readings.length, "trial")}, as in the table below`;
  const attributes = { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": label };
  const caption = element("figcaption", {}, heading(quantity));
  return element("figure", {}, caption, shape("svg", "", attributes, ...marks));
}

/**
 * A few round numbers between two others.
 * @param {number} low
 * @param {number} high
 */
function ticks(low, high) {
  const power = 10 ** Math.floor(Math.log10((high - low) / 5));
  const step = power * ([1, 2, 5].find((size) => (high - low) / (size * power) <= 5) ?? 10);
  const first = Math.ceil(low / step + 0.1);
  return [0, 1, 2, 3, 4].map((k) => (first + k) * step).filter((value) => value < high - step / 10);
}

/**
 * @param {string} tag
 * @param {string} className
 * @param {Record<string, string | number>} attributes
 * @param {(Node | string)[]} children
 */
function shape(tag, className, attributes, ...children) {
  return svg(tag, { ...attributes, class: className }, ...children);
}
