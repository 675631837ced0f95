// An experiment on paper, for a colleague. It is built of elements, so names and notes stay text.
import { element } from "../site/dom.js";
import colours from "../site/parts.css?inline";
import { heading } from "../table/names.js";
import { ask } from "./ask-worker.js";
import { grounds } from "./grounds.js";
import { historyPlots } from "./plots/history.js";
import { mapPlot } from "./plots/map.js";
import plotStyle from "./plots/plots.css?inline";
import { slicePlots } from "./plots/slices.js";
import reportStyle from "./report.css?inline";
import resultStyle from "./results.css?inline";
import { bestSetting } from "./results.js";
import { labelColumn, remarkOn, table, textColumn, valueColumns } from "./trial-table.js";
import { amount, counted, listed, purposeInWords } from "./words.js";

/** @import { Experiment } from "./experiment.js" */
/** @import { Advice } from "./types.js" */

/** So many columns of numbers fit across a page. */
const PAGE_COLUMNS = 9;
/** With more slices than this, only the goal and the limits that hold it back are drawn. */
const MOST_PLOTS = 60;

/**
 * @param {Experiment} experiment
 * @param {Advice} advice
 * @param {[across: number, up: number]} [pair] The settings of the map.
 */
export async function buildReport(experiment, advice, pair) {
  const { name, quantities, goal } = experiment;
  const { samples, message } = advice.result;
  const date = new Date().toLocaleDateString("en-GB", { dateStyle: "long" });
  const aim = `The goal is the ${goal.maximize ? "highest" : "lowest"} ${quantities[goal.quantity].name}.`;
  const next = advice.next && `Next comes ${purposeInWords(experiment, advice.next.purpose)}.`;
  const state = `${aim} This report was made on ${date}, after ${counted(samples, "trial")}. ${next ?? message}`;
  const items = grounds(experiment, advice).map((sentence) => element("li", {}, sentence));
  return element(
    "article",
    { className: "report" },
    element("h2", { className: "report-title" }, name),
    element("p", { className: "muted" }, state),
    section("Best safe setting", [
      element("div", { className: "best" }, ...bestSetting(experiment, advice)),
    ]),
    section("What safety rested on", [element("ul", {}, ...items)]),
    section("Set-up", setupTables(experiment)),
    section("Readings", historyPlots(experiment, advice), "plots"),
    section("What the model believes", await modelPlots(experiment, advice, pair)),
    section("Trials", trialTables(experiment, advice)),
  );
}

/**
 * The report as one file, which runs nothing and loads nothing.
 * @param {string} title
 * @param {Node} report
 */
export function reportFile(title, report) {
  const page = document.implementation.createHTMLDocument(title);
  page.documentElement.lang = "en";
  const encoding = element("meta", {});
  encoding.setAttribute("charset", "utf-8");
  page.head.prepend(
    encoding,
    element("meta", {
      httpEquiv: "Content-Security-Policy",
      content: "default-src 'none'; style-src 'unsafe-inline'",
    }),
    element("meta", { name: "viewport", content: "width=device-width, initial-scale=1" }),
  );
  page.head.append(element("style", {}, colours, resultStyle, plotStyle, reportStyle));
  page.body.append(
    element("main", {}, element("h1", { className: "unseen" }, "Report"), report.cloneNode(true)),
  );
  return new Blob([`<!doctype html>\n${page.documentElement.outerHTML}\n`], { type: "text/html" });
}

/**
 * Nothing, if there is no content.
 * @param {string} title
 * @param {HTMLElement[]} content
 */
function section(title, content, className = "") {
  if (content.length === 0) return "";
  return element(
    "section",
    {},
    element("h2", {}, title),
    element("div", { className }, ...content),
  );
}

/**
 * A wide table scrolls on a narrow screen, by the keyboard too.
 * @param {string} ariaLabel
 * @param {HTMLElement} content
 */
function scrolling(ariaLabel, content) {
  return element("div", { className: "wide", role: "group", ariaLabel, tabIndex: 0 }, content);
}

/** @param {Experiment} experiment */
function setupTables({ settings, quantities, mixtureTotal, rules = [], ...rest }) {
  /**
   * Without the columns that no row uses.
   * @template {{ name: string, unit: string }} Item
   * @param {string} title
   * @param {Item[]} items
   * @param {Partial<Record<keyof Item, string>>} titles
   */
  function listing(title, items, titles) {
    const used = Object.entries(titles).filter(([key]) =>
      items.some((item) => Reflect.get(item, key) != null),
    );
    const words = (/** @type {unknown} */ value) =>
      typeof value === "number" ? amount(value) : value ? "yes" : "–";
    const columns = used.map(([key, title]) => ({
      title: `${title}`,
      cell: (/** @type {number} */ k) => element("td", {}, words(Reflect.get(items[k], key))),
    }));
    const names = {
      title,
      cell: (/** @type {number} */ k) => element("th", { scope: "row" }, heading(items[k])),
    };
    return scrolling(title, table([names, ...columns], [...items.keys()]));
  }
  const parts = settings.filter(({ inMixture }) => inMixture).map(({ name }) => name);
  const sentences = [
    ...(mixtureTotal === undefined ? [] : [`${listed(parts)} add up to ${amount(mixtureTotal)}.`]),
    ...rules.map((rule) => `Rule: ${rule}`),
    `At most ${counted(rest.maxTrials, "trial")}, at an accepted risk of ${amount(100 * rest.risk)}%.${rest.track ? " The best setting is followed as it moves." : ""}`,
  ];
  return [
    listing("Setting", settings, {
      lowest: "Lowest",
      highest: "Highest",
      step: "Dial step",
      start: "Safe value",
      largestChange: "Largest change",
      logScale: "Log scale",
    }),
    listing("Quantity", quantities, {
      atLeast: "At least",
      atMost: "At most",
      noise: "Noise",
      drift: "Drift per trial",
      slope: "Slope L",
      curvature: "Curvature M",
      lowestPossible: "Lowest possible",
      highestPossible: "Highest possible",
    }),
    ...sentences.map((sentence) => element("p", {}, sentence)),
  ];
}

/**
 * @param {Experiment} experiment
 * @param {Advice} advice
 * @param {[across: number, up: number]} [pair]
 */
async function modelPlots(experiment, advice, pair) {
  if (!advice.hasModel) return [];
  const { settings, quantities, goal } = experiment;
  const binding = advice.obstacles.flatMap((obstacle) =>
    obstacle.kind === "limit" ? [obstacle.quantity] : [],
  );
  const fits = settings.length * quantities.length <= MOST_PLOTS;
  const shown = fits ? [...quantities.keys()] : [...new Set([goal.quantity, ...binding])];
  const choice = "Only the goal, and the limits that hold it back, are drawn.";
  return [
    ...(fits ? [] : [element("p", { className: "muted" }, choice)]),
    ...slicePlots(experiment, advice, await ask("slices", experiment), shown),
    ...(pair ? [await mapPlot(experiment, advice, pair)] : []),
  ];
}

/**
 * Several tables, if the columns are too many for one.
 * @param {Experiment} experiment
 * @param {Advice} advice
 */
function trialTables(experiment, { entries }) {
  const { trials } = experiment;
  if (trials.length === 0) return [];
  const remarks = textColumn("Purpose and remarks", (k) => {
    const { purpose } = entries[k];
    const words = [
      purpose && purposeInWords(experiment, purpose),
      remarkOn(experiment, k, entries),
    ];
    return words.filter(Boolean).join("; ");
  });
  const values = valueColumns(experiment);
  const groups = Array.from({ length: Math.ceil(values.length / PAGE_COLUMNS) }, (_, g) =>
    values.slice(g * PAGE_COLUMNS, (g + 1) * PAGE_COLUMNS),
  );
  // The column of words needs the room of several.
  if (groups[groups.length - 1].length > PAGE_COLUMNS - 3) groups.push([]);
  groups[groups.length - 1].push(remarks);
  const labels = labelColumn(trials);
  return groups.map((columns, g) =>
    scrolling(`Trials, part ${g + 1}`, table([labels, ...columns], [...trials.keys()])),
  );
}
