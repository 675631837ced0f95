// The best setting, and the table of trials.
import { element } from "../site/dom.js";
import { heading } from "../table/names.js";
import { hasFailed, isLimited, margin, outOfRange } from "./experiment.js";
import { span } from "./gauge.js";
import { amount, limitOf, roundTo } from "./words.js";

/** @import { Advice } from "./adviser.js" */
/** @import { Experiment, Setup, Trial } from "./experiment.js" */

/**
 * @param {Experiment} experiment
 * @param {Advice} advice
 */
export function bestSetting(experiment, { best, result }) {
  if (!best) return [element("p", { className: "muted" }, "No safe setting is measured yet.")];
  /** @type {(name: string, value: string, remark?: string) => HTMLElement} */
  const tile = (name, value, remark = "") =>
    element("div", {}, element("dt", {}, name), element("dd", {}, element("b", {}, value), remark));

  const settings = experiment.settings.map(({ name, unit }, j) =>
    tile(name, amount(best.settings[j], unit)),
  );
  const outcomes = experiment.quantities.flatMap((quantity, i) => {
    const value = best.values[i];
    if (value === undefined) return [];
    const [low, high] = span(experiment, i);
    const rounded = (/** @type {number} */ size) =>
      amount(roundTo(size, (high - low) / 50), quantity.unit);
    const first = experiment.trials.find((trial) => !trial.earlier && !hasFailed(trial))?.readings[
      i
    ];
    const room = margin(quantity, value);
    const remarks = [
      i === experiment.goal.quantity && first != null && `began at ${rounded(first)}`,
      isLimited(quantity) && (room >= 0 ? `margin ${rounded(room)}` : `${rounded(-room)} beyond`),
    ];
    return [tile(limitOf(quantity), rounded(value), remarks.filter(Boolean).join(", "))];
  });
  const warnings = result.warnings.map((text) => element("li", {}, text));
  const summary = element("summary", {}, `Warnings so far (${warnings.length})`);
  return [
    element("dl", { className: "tiles chosen" }, ...settings),
    element("dl", { className: "tiles" }, ...outcomes),
    element("details", { hidden: !warnings.length }, summary, element("ul", {}, ...warnings)),
  ];
}

/**
 * With `correct`, the rows are numbered, the newest comes first, and each has a button.
 * @param {Setup} setup
 * @param {Trial[]} trials
 * @param {(k: number) => void} [correct]
 */
export function trialTable(setup, trials, correct) {
  if (trials.length === 0) return element("p", { className: "muted" }, "None yet.");
  const labels = trialLabels(trials);
  const rows = trials.map((trial, k) => {
    const cells = [
      ...trial.settings.map((value) => element("td", {}, amount(value))),
      ...trial.readings.map((value, i) => {
        if (value === null) return element("td", {}, "–");
        if (margin(setup.quantities[i], value) >= 0) return element("td", {}, amount(value));
        return element("td", { className: "breach" }, amount(value));
      }),
      element("td", { className: "remark" }, remarkOn(setup, trial)),
    ];
    if (!correct) return element("tr", {}, ...cells);
    const button = element("button", { type: "button", onclick: () => correct(k) }, "Correct");
    button.ariaLabel = `Correct ${labels[k].toLowerCase()}`;
    const label = element("th", { scope: "row" }, labels[k].replace("Trial ", ""));
    return element("tr", {}, label, ...cells, element("td", {}, button));
  });
  const titles = [...[...setup.settings, ...setup.quantities].map(heading), "Remark"];
  const head = (correct ? ["Trial", ...titles] : titles).map((title) =>
    element("th", { scope: "col", className: title === "Remark" ? "remark" : "" }, title),
  );
  return element(
    "table",
    { className: "numbers" },
    element("thead", {}, element("tr", {}, ...head, ...(correct ? [element("td", {})] : []))),
    element("tbody", {}, ...(correct ? rows.reverse() : rows)),
  );
}

/**
 * Earlier measurements are numbered apart from trials.
 * @param {Trial[]} trials
 */
export function trialLabels(trials) {
  const counts = { Trial: 0, Earlier: 0 };
  return trials.map(({ earlier }) => {
    const kind = earlier ? "Earlier" : "Trial";
    return `${kind} ${++counts[kind]}`;
  });
}

/**
 * @param {Setup} setup
 * @param {Trial} trial
 */
function remarkOn(setup, trial) {
  const isBeyond = (/** @type {number | null} */ value, /** @type {number} */ i) =>
    value !== null && margin(setup.quantities[i], value) < 0;
  const remarks = [
    hasFailed(trial) && "failed",
    trial.readings.some(isBeyond) && "beyond a limit",
    outOfRange(setup, trial.settings) >= 0 && "outside the ranges, so not used",
    trial.note,
  ];
  return remarks.filter(Boolean).join("; ");
}
