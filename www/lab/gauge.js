// The ranges expected at some setting, against the limits.
import { element, part } from "../site/dom.js";
import { isLimited, margin } from "./experiment.js";
import { span } from "./spans.js";
import { limitOf, listed, rangeInWords } from "./words.js";

/** @import { Experiment } from "./experiment.js" */
/** @import { Advice, Range, WhatIf } from "./types.js" */

const VERDICTS = {
  safe: "Believed safe.",
  unknown: "Not known to be safe.",
  unsafe: "Believed unsafe.",
};

/**
 * Fills the parts "expected" and "reason" of a form.
 * @param {HTMLElement} form
 * @param {Experiment} experiment
 * @param {Advice} advice
 * @param {Pick<WhatIf, "ranges" | "reason"> & Partial<WhatIf>} forecast
 */
export function showForecast(form, experiment, advice, { ranges, reason, verdict, tooFar = [] }) {
  const known = [...ranges.keys()].filter((i) => ranges[i].some(Number.isFinite));
  part(form, "expected").replaceChildren(
    ...known.map((i) => gauge(experiment, advice, i, ranges[i])),
  );
  part(form, "expected").hidden = known.length === 0;
  const names = listed(tooFar.map((j) => experiment.settings[j].name));
  part(form, "reason").replaceChildren(
    verdict ? element("b", { className: `belief ${verdict}` }, `${VERDICTS[verdict]} `) : "",
    reason,
    names &&
      element(
        "b",
        { className: "belief unknown" },
        ` It is more than the largest change of ${names}.`,
      ),
  );
}

/**
 * @param {Experiment} experiment
 * @param {Advice} advice
 * @param {number} i
 * @param {Range} range
 */
function gauge(experiment, advice, i, range) {
  const quantity = experiment.quantities[i];
  const [left, right] = span(experiment, advice, i, range);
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
  const kind = range.every((end) => margin(quantity, end) >= 0) ? "range" : "range unsure";
  const bands = [
    ...(atLeast === null ? [] : [band("beyond below", -Infinity, atLeast)]),
    ...(atMost === null ? [] : [band("beyond above", atMost, Infinity)]),
    band(kind, ...range),
  ];
  return element(
    "div",
    { className: isLimited(quantity) ? "gauge" : "goal-range" },
    element("span", {}, limitOf(quantity)),
    element("b", {}, rangeInWords(range, unit, (right - left) / 50)),
    isLimited(quantity) ? element("div", { className: "track" }, ...bands) : "",
  );
}
