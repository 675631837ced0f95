// Tables of trials: on the bench, in the preview of a paste, and in the report.
import { element } from "../site/dom.js";
import { heading } from "../table/names.js";
import { hasFailed, margin } from "./experiment.js";
import { amount, counted, listed, trialLabels } from "./words.js";

/** @import { Experiment, Setup, Trial } from "./experiment.js" */
/** @import { Entry } from "./types.js" */

/** @typedef {{ title: string, className?: string, cell: (k: number) => HTMLElement }} Column */

/** More cells than these at once make a table slow to lay out. */
const PAGE_CELLS = 1000;

/** @param {Setup} setup */
function rowsPerPage({ settings, quantities }) {
  const fits = (/** @type {number} */ rows) =>
    rows * (settings.length + quantities.length) <= PAGE_CELLS;
  return [100, 50].find(fits) ?? 25;
}

/**
 * The newest first, each with a button.
 * @param {Experiment} experiment
 * @param {Entry[] | undefined} entries
 * @param {{ page: number, turn: (page: number) => void, correct: (k: number) => void }} controls
 */
export function historyTable(experiment, entries, { page, turn, correct }) {
  const { trials } = experiment;
  if (trials.length === 0) return [element("p", { className: "muted" }, "None yet.")];
  const labels = trialLabels(trials);
  /** @type {Column} */
  const buttons = {
    title: "",
    cell(k) {
      const ariaLabel = `Correct ${labels[k].toLowerCase()}`;
      return element(
        "td",
        {},
        element("button", { type: "button", ariaLabel, onclick: () => correct(k) }, "Correct"),
      );
    },
  };
  const columns = [
    labelColumn(trials),
    ...valueColumns(experiment),
    textColumn("Remark", (k) => remarkOn(experiment, k, entries)),
    buttons,
  ];
  const [newestFirst, size] = [[...trials.keys()].reverse(), rowsPerPage(experiment)];
  const pages = Array.from({ length: Math.ceil(trials.length / size) }, (_, p) =>
    newestFirst.slice(p * size, (p + 1) * size),
  );
  const shown = Math.min(page, pages.length - 1);
  const options = pages.map(
    (rows, p) =>
      new Option(
        `${labels[rows[0]]} to ${labels[rows[rows.length - 1]].toLowerCase()}`,
        `${p}`,
        false,
        p === shown,
      ),
  );
  const chooser = element(
    "select",
    { ariaLabel: "Entries shown", hidden: pages.length < 2 },
    ...options,
  );
  chooser.onchange = () => turn(Number(chooser.value));
  return [chooser, table(columns, pages[shown])];
}

/**
 * @param {Setup} setup
 * @param {Trial[]} trials
 */
export function previewTable(setup, trials) {
  const experiment = { ...setup, trials };
  const shown = [...trials.keys()].slice(0, rowsPerPage(setup));
  const rest = trials.length - shown.length;
  return [
    table(
      [...valueColumns(experiment), textColumn("Remark", (k) => remarkOn(experiment, k))],
      shown,
    ),
    element("p", { className: "muted", hidden: rest === 0 }, `And ${counted(rest, "more row")}.`),
  ];
}

/**
 * @param {Column[]} columns
 * @param {number[]} rows
 */
export function table(columns, rows) {
  const head = columns.map(({ title, className = "" }) =>
    title ? element("th", { scope: "col", className }, title) : element("td", {}),
  );
  return element(
    "table",
    { className: "numbers" },
    element("thead", {}, element("tr", {}, ...head)),
    element(
      "tbody",
      {},
      ...rows.map((k) => element("tr", {}, ...columns.map(({ cell }) => cell(k)))),
    ),
  );
}

/**
 * @param {Trial[]} trials
 * @returns {Column}
 */
export function labelColumn(trials) {
  const labels = trialLabels(trials);
  return {
    title: "Trial",
    cell: (k) => element("th", { scope: "row" }, labels[k].replace("Trial ", "")),
  };
}

/**
 * @param {Experiment} experiment
 * @returns {Column[]}
 */
export function valueColumns({ settings, quantities, trials }) {
  return [
    ...settings.map((setting, j) => ({
      title: heading(setting),
      cell: (/** @type {number} */ k) => element("td", {}, amount(trials[k].settings[j])),
    })),
    ...quantities.map((quantity, i) => ({
      title: heading(quantity),
      cell(/** @type {number} */ k) {
        const value = trials[k].readings[i];
        if (value === null) return element("td", {}, "–");
        return element(
          "td",
          margin(quantity, value) < 0 ? { className: "breach" } : {},
          amount(value),
        );
      },
    })),
  ];
}

/**
 * @param {string} title
 * @param {(k: number) => string} text
 * @returns {Column}
 */
export function textColumn(title, text) {
  return {
    title,
    className: "remark",
    cell: (k) => element("td", { className: "remark" }, text(k)),
  };
}

/**
 * @param {Experiment} experiment
 * @param {number} k
 * @param {Entry[]} [entries]
 */
export function remarkOn({ quantities, trials }, k, entries) {
  const [trial, entry] = [trials[k], entries?.[k]];
  const doubted = listed(entry?.doubts.map(({ quantity }) => quantities[quantity].name) ?? []);
  const remarks = [
    hasFailed(trial) && "failed",
    trial.readings.some((value, i) => value !== null && margin(quantities[i], value) < 0) &&
      "beyond a limit",
    doubted && `surprising ${doubted}${trial.confirmed ? ", kept as typed" : ""}`,
    entry?.unused && `not used: ${entry.unused}`,
    trial.note,
  ];
  return remarks.filter(Boolean).join("; ");
}
