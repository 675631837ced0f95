// Two settings against each other, with the others at their best values.
import { element } from "../../site/dom.js";
import { heading } from "../../table/names.js";
import { ask } from "../ask-worker.js";
import { span } from "../spans.js";
import { amount, breaches } from "../words.js";
import { Frame, legend, linearAxis, settingAxis } from "./frame.js";
import { NEAR, nearest } from "./slices.js";

/** @import { Experiment } from "../experiment.js" */
/** @import { Advice, Plane } from "../types.js" */
/** @import { Point } from "./frame.js" */

/** In ranges. */
const IN_PLANE = 1e-6;
const frame = new Frame(420, 330);
/** Labels of the goal keep so far from the frame, and from each other, in shares of it. */
const [LABEL_MARGIN, LABEL_SPACING] = [0.06, 0.09];

/** @type {(low: number, high: number) => Point[]} */
const square = (low, high) => [
  [low, low],
  [high, low],
  [high, high],
  [low, high],
];

/**
 * The setting that moved most from its safe value goes across, and the next goes up.
 * @param {Experiment} experiment
 * @param {Advice} advice
 * @returns {[across: number, up: number] | undefined}
 */
export function mostMoved({ settings }, { best }) {
  const moved = (/** @type {number} */ j) => {
    const { share } = settingAxis(settings[j]);
    return Math.abs(share(best?.settings[j] ?? settings[j].start) - share(settings[j].start));
  };
  const free = [...settings.keys()].filter((j) => settings[j].lowest < settings[j].highest);
  const [across, up] = free.sort((j, k) => moved(k) - moved(j));
  return free.length > 1 ? [across, up] : undefined;
}

/**
 * @param {Experiment} experiment
 * @param {Advice} advice
 * @param {[across: number, up: number]} pair
 */
export async function mapPlot(experiment, advice, pair) {
  const levels = linearAxis(span(experiment, advice, experiment.goal.quantity), 6).ticks;
  const plane = await ask("map", experiment, pair, levels);
  const [across, up] = pair.map((j) => experiment.settings[j]);
  if (!plane) {
    const text = `${across.name} and ${up.name} cannot be set apart from each other, so they have no map.`;
    return element("p", { className: "muted" }, text);
  }
  const { bound, outside, loops } = plane;
  const goal = experiment.quantities[experiment.goal.quantity];
  /** @type {Record<string, Point[]>} */
  const dots = { far: [], reading: [], breach: [] };
  for (const { entry, at, off } of nearest(plane.trials)) {
    const isBreach = breaches(experiment, experiment.trials[entry]).length > 0;
    dots[isBreach ? "breach" : off <= NEAR ? "reading" : "far"].push([at[0], at[1]]);
  }
  const possible = bound.filter((_, k) => outside[k] <= 0);
  const safe = Math.round((100 * possible.filter((value) => value <= 0).length) / possible.length);
  // Off the plane it would seem to lie where it does not.
  const next = plane.next && plane.next.off < IN_PLANE ? [plane.next.at] : [];
  const figure = frame.figure({
    caption: `${heading(up)} against ${across.name}`,
    description: `Map of ${across.name} and ${up.name}. About ${safe}% of it is believed safe.`,
    footer: heading(across),
    across: settingAxis(across, 7),
    up: settingAxis(up, 7),
    clipped: [
      frame.path("unknown", [square(0, 1)]),
      frame.path("beyond", loops.excess),
      // The loops cut holes in a square that lies clear of them.
      frame.path("safe", [square(-1, 2), ...loops.bound]),
      frame.path("safe-edge", loops.bound),
      ...goalLines(plane, levels),
      frame.path("outside", loops.outside),
    ],
    marks: [
      ...Object.entries(dots).map(([kind, points]) => frame.dots(kind, points)),
      frame.dots(
        "planned",
        next.map(([x, y]) => [x, y]),
      ),
      frame.dots("best", [[plane.best[0], plane.best[1]]]),
    ],
  });
  const keys = legend([
    ["safe", "believed safe"],
    ["unknown", "not known"],
    ["beyond", "expected to break a limit or a rule"],
    ["level", `expected ${heading(goal)}`],
    ["best", "best"],
    ["planned", "next trial, if the other settings stay"],
    ["reading", "trial"],
    ["far", "trial with other settings elsewhere"],
  ]);
  return element("div", { className: "map" }, figure, keys);
}

/**
 * Each line is labelled where it lies farthest from the trials and from other labels.
 * @param {Plane} plane
 * @param {number[]} levels
 */
function goalLines({ loops, side, trials, outside }, levels) {
  const taken = nearest(trials).map(({ at }) => at);
  return levels.flatMap((level, k) => {
    const lines = loops.goal[k];
    const isPossible = (/** @type {Point} */ [x, y]) =>
      outside[Math.round(y * (side - 1)) * side + Math.round(x * (side - 1))] < -LABEL_MARGIN;
    const room = (/** @type {Point} */ [x, y]) =>
      Math.min(2 * LABEL_SPACING, ...taken.map((other) => Math.hypot(x - other[0], y - other[1])));
    const inside = lines
      .flat()
      .filter((point) => point.every((share) => Math.abs(share - 0.5) < 0.5 - LABEL_MARGIN))
      .filter(isPossible);
    const [place] = inside
      .map((point) => ({ point, room: room(point) }))
      .sort((a, b) => b.room - a.room);
    if (!place || place.room < LABEL_SPACING / 2) return [frame.path("level", lines)];
    taken.push(place.point);
    return [frame.path("level", lines), frame.text("level-label", place.point, amount(level))];
  });
}
