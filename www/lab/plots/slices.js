// Each quantity against each setting, with the other settings at their best values.
import { element } from "../../site/dom.js";
import { heading } from "../../table/names.js";
import { isModelled, margin } from "../experiment.js";
import { span } from "../spans.js";
import { amount, limitOf, listed } from "../words.js";
import { Frame, legend, linearAxis, settingAxis, valueAt } from "./frame.js";

/** @import { Experiment, Setting } from "../experiment.js" */
/** @import { Advice, Slice } from "../types.js" */
/** @import { Axis, Point } from "./frame.js" */

/** A trial within so many ranges of a picture is drawn as lying in it. */
export const NEAR = 0.08;
/** Of more trials than this, a picture has the nearest. */
const MOST_DOTS = 150;

/** Above and below the readings, as a share of their span. The best point is often at one end. */
const ROOM = 0.3;

const frame = new Frame(270, 170);

/**
 * @param {Experiment} experiment
 * @param {Advice} advice
 * @param {(Slice | null)[]} slices For each setting.
 * @param {number[]} shown The quantities.
 */
export function slicePlots(experiment, advice, slices, shown) {
  const rows = shown.map((i) => {
    const quantity = experiment.quantities[i];
    const up = linearAxis(span(experiment, advice, i, [], ROOM));
    const plots = slices.flatMap((slice, j) =>
      slice ? [slicePlot(experiment, i, j, slice, up)] : [],
    );
    const remark = isModelled(experiment, i)
      ? ""
      : " has no limit and is not the goal, so it is only recorded";
    const title = element(
      "h3",
      {},
      heading(quantity),
      element("span", { className: "muted" }, remark),
    );
    return element(
      "div",
      { className: "slice-row" },
      title,
      element("div", { className: "plots" }, ...plots),
    );
  });
  const tied =
    experiment.mixtureTotal === undefined
      ? ""
      : ", but for the parts of the mixture, which make up the total";
  const about = `Each plot varies one setting. The others stay at their best values${tied}.`;
  const keys = legend([
    ["mean", "expected"],
    ["band", "could be"],
    ["limit", "limit"],
    ["safe-stretch", "believed safe for all limits"],
    ["best", "best"],
    ["reading", "trial"],
    ["far", "trial with other settings elsewhere"],
  ]);
  return [element("p", { className: "muted" }, about), keys, ...rows];
}

/**
 * @param {Experiment} experiment
 * @param {number} i
 * @param {number} j
 * @param {Slice} slice
 * @param {Axis} up
 */
function slicePlot({ settings, quantities, trials }, i, j, slice, up) {
  const [setting, quantity] = [settings[j], quantities[i]];
  /** @type {(value: (point: Slice["points"][0]) => number | null | undefined) => Point[]} */
  const curve = (value) =>
    slice.points.flatMap((point) => {
      const found = value(point);
      return found == null ? [] : [[point.at, up.share(found)]];
    });
  const mean = curve(({ means }) => means[i]);
  const band = [
    ...curve(({ ranges }) => ranges[i]?.[0]),
    ...curve(({ ranges }) => ranges[i]?.[1]).reverse(),
  ];
  /** @type {Record<string, Point[]>} */
  const dots = { far: [], reading: [], breach: [] };
  for (const { entry, at, off } of nearest(slice.trials)) {
    const value = trials[entry].readings[i];
    if (value === null) continue;
    const kind = margin(quantity, value) < 0 ? "breach" : off <= NEAR ? "reading" : "far";
    dots[kind].push([at[0], up.share(value)]);
  }
  const stretches = safeStretches(slice);
  const limit = limitOf(quantity) === quantity.name ? "" : `, with the limit ${limitOf(quantity)}`;
  return frame.figure({
    caption: "",
    description: `${quantity.name} against ${setting.name}${limit}. ${safeInWords(setting, stretches)}`,
    footer: heading(setting),
    across: settingAxis(setting),
    up,
    clipped: [
      ...frame.limits(quantity, up),
      frame.path("band", [band]),
      frame.path("through", [
        [
          [slice.best, 0],
          [slice.best, 1],
        ],
      ]),
      frame.path("mean", [mean]),
    ],
    marks: [
      frame.path(
        "safe-stretch",
        stretches.map((ends) => ends.map((at) => [at, 0])),
      ),
      ...Object.entries(dots).map(([kind, points]) => frame.dots(kind, points)),
      frame.dots(
        "best",
        mean.filter(([at, value]) => at === slice.best && value >= 0 && value <= 1),
      ),
    ],
  });
}

/** @param {Slice["trials"]} places */
export function nearest(places) {
  return places.toSorted((a, b) => a.off - b.off).slice(0, MOST_DOTS);
}

/**
 * The first and the last position of each.
 * @param {Slice} slice
 */
function safeStretches({ points }) {
  /** @type {number[][]} */
  const stretches = [];
  points.forEach(({ at, safe }, k) => {
    if (safe && points[k - 1]?.safe) stretches[stretches.length - 1][1] = at;
    else if (safe) stretches.push([at, at]);
  });
  return stretches;
}

/**
 * @param {Setting} setting
 * @param {number[][]} stretches
 */
function safeInWords(setting, stretches) {
  const words = stretches.map((ends) => {
    const [from, to] = ends.map((at) => valueAt(setting, at));
    return `from about ${amount(from)} to ${amount(to, setting.unit)}`;
  });
  return words.length > 0 ? `Believed safe ${listed(words)}.` : "None of it is known to be safe.";
}
