// The best setting, and what holds it back.
import { element } from "../site/dom.js";
import { hasFailed, isLimited, margin } from "./experiment.js";
import { span } from "./spans.js";
import { amount, limitOf, obstacleInWords, roundTo } from "./words.js";

/** @import { Experiment } from "./experiment.js" */
/** @import { Advice } from "./types.js" */

/**
 * @param {Experiment} experiment
 * @param {Advice} advice
 */
export function bestSetting(experiment, advice) {
  const { best, obstacles, entries } = advice;
  if (!best) return [element("p", { className: "muted" }, "No safe setting is measured yet.")];
  /** @type {(name: string, value: string, remark?: string) => HTMLElement} */
  const tile = (name, value, remark = "") =>
    element("div", {}, element("dt", {}, name), element("dd", {}, element("b", {}, value), remark));

  const settings = experiment.settings.map(({ name, unit }, j) =>
    tile(name, amount(best.settings[j], unit)),
  );
  const first = experiment.trials.find(
    (trial, k) => !(trial.earlier || hasFailed(trial) || entries[k].unused),
  );
  const outcomes = experiment.quantities.flatMap((quantity, i) => {
    const [value, began] = [best.values[i], first?.readings[i]];
    if (value === null) return [];
    const [low, high] = span(experiment, advice, i);
    const rounded = (/** @type {number} */ size) =>
      amount(
        roundTo(size, Math.min((high - low) / 50, 2 * (advice.noise[i] || Infinity))),
        quantity.unit,
      );
    const room = margin(quantity, value);
    const remarks = [
      i === experiment.goal.quantity && began != null && `began at ${rounded(began)}`,
      isLimited(quantity) && (room >= 0 ? `margin ${rounded(room)}` : `${rounded(-room)} beyond`),
    ];
    return [tile(limitOf(quantity), rounded(value), remarks.filter(Boolean).join(", "))];
  });
  const items = obstacles.map((obstacle) => {
    const [subject, gain] = obstacleInWords(experiment, obstacle);
    return element("li", {}, element("b", {}, subject), ` ${gain}`);
  });
  const { name } = experiment.quantities[experiment.goal.quantity];
  const isFree = advice.hasModel && items.length === 0 && experiment.quantities.some(isLimited);
  return [
    element("dl", { className: "tiles chosen" }, ...settings),
    element("dl", { className: "tiles" }, ...outcomes),
    element(
      "p",
      { className: "muted", hidden: !advice.hasModel },
      "These are the model’s estimates, so a single reading may differ.",
      isFree ? ` By its slopes, no limit holds ${name} back here.` : "",
    ),
    element(
      "div",
      { className: "obstacles", hidden: items.length === 0 },
      element("p", { className: "muted" }, `What holds ${name} back, by the model’s slopes:`),
      element("ul", {}, ...items),
    ),
  ];
}

/** @param {Advice} advice */
export function warningsSoFar({ result }) {
  const warnings = result.warnings.map((text) => element("li", {}, text));
  const summary = element("summary", {}, `Warnings so far (${warnings.length})`);
  return element("details", { hidden: !warnings.length }, summary, element("ul", {}, ...warnings));
}
