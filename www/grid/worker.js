// Holds one grid off the page's thread: prepares it, runs methods on it, and solves its samples
// again for the picture.
import { minimize } from "../package/minimize.js";
import { asProblem, readGrid, thirtyBusGrid } from "../package/power-grid.js";
import { serve } from "../site/remote.js";
import { prepareDay } from "./day.js";

/** @import { Options, PowerGrid, Sample } from "../package/types.js" */
/** @import { Choice } from "./address.js" */

/**
 * @typedef {object} Diagram As in src/grid/view.rs.
 * @property {{ number: number, position: number[], demand: number[], voltageLimits: number[] }[]} buses
 * @property {{ name: string, ends: number[], isTransformer: boolean, rating: number | null }[]} branches
 * @property {{ bus: number, outputLimits: number[] }[]} generators
 * @property {number[]} constraintScales
 *
 * @typedef {object} Summary One sample, without noise.
 * @property {number} cost
 * @property {number} tightest A constraint's index.
 * @property {number} share That constraint's value as a share of its range.
 */

/** Milliseconds between reports of a run's progress. */
const REPORT_INTERVAL = 80;
/** A probe this near the point before it looks the same, and is not kept. */
const INDISTINCT = 1e-6;

/** @type {import("../package/generated/grid.js").Grid} */
let grid;
/** @type {PowerGrid} */
let problem;
/** @type {Diagram} */
let diagram;
/** @type {import("./day.js").Day | undefined} */
let day;
let latestRun = { control: new AbortController(), points: /** @type {number[][]} */ ([]) };

const services = {
  /** @param {Choice["grid"]} source */
  async open(source) {
    const limits = source === "relaxed" ? source : "true";
    grid = await (typeof source === "string" ? thirtyBusGrid(limits) : readGrid(source.content));
    problem = asProblem(grid);
    diagram = grid.diagram();
    const { variables, constraintNames, units, notes, start } = problem;
    const startCost = trueCost(start);
    day = source === "day" ? await prepareDay(grid, problem) : undefined;
    return {
      variables,
      constraintNames,
      units,
      notes: notes.concat(day?.note ?? []),
      startCost,
      diagram,
      day,
    };
  },

  /**
   * @param {Options} options
   * @param {(news: Summary[]) => void} report
   */
  async run(options, report) {
    latestRun.control.abort();
    latestRun = { control: new AbortController(), points: [] };
    const { control, points } = latestRun;
    /** @type {Summary[]} */
    const news = [];
    let total = 0;
    let reported = performance.now();
    const onSample = (/** @type {Sample} */ sample) => {
      const last = points.at(-1);
      const isSame = last?.every((value, j) => Math.abs(value - sample.x[j]) < INDISTINCT);
      const summary = summarize(options.noise ? problem.evaluate(sample.x) : sample);
      points.push(last && isSame && summary.share <= 0 ? last : sample.x);
      news.push(summary);
      total += summary.cost;
      goTo(points.length);
      if (performance.now() - reported < REPORT_INTERVAL) return;
      report(news.splice(0));
      reported = performance.now();
    };
    const tracking = day && {
      ...day.options,
      maxSamples: Math.min(day.loads.length, options.maxSamples ?? Infinity),
    };
    goTo(0);
    const result = await minimize({
      ...options,
      ...tracking,
      problem,
      onSample,
      signal: control.signal,
    });
    if (problem.start.length === 0) news.push(summarize(result));
    report(news);
    const review = day && reviewDay(day, points, total);
    // Under noise the result holds readings, but the tables show what is true.
    const [exact, point] = atSample(
      points.length - 1,
      () => /** @type {const} */ ([problem.evaluate(result.x), problem.operatingPoint(result.x)]),
    );
    return { result, exact, point, review, cost: day ? exact.objective : trueCost(result.x) };
  },

  stop: () => latestRun.control.abort(),
  /** @param {number} sample Counted from 0. */
  look: (sample) =>
    atSample(sample, () => problem.operatingPoint(latestRun.points[sample] ?? problem.start)),
  file: () => grid.file(),
  /** @param {number[]} x */
  fileAt: (x) => grid.fileAt(Float64Array.from(x)),
};

/** @typedef {typeof services} Services */

/**
 * The objective overstates a piecewise-linear cost whose segments are not filled in order.
 * @param {number[]} x
 */
function trueCost(x) {
  const generators =
    problem.units.objective.symbol === "MW" ? null : problem.operatingPoint(x)?.generators;
  return generators?.reduce((sum, { cost }) => sum + cost, 0) ?? problem.evaluate(x).objective;
}

/** @param {number} sample Counted from 0. */
function goTo(sample) {
  if (day) grid.setLoad(day.loads[sample] ?? day.loads[0]);
}

/**
 * Looks at the grid under another sample's load, which the run under way must not notice.
 * @template T
 * @param {number} sample
 * @param {() => T} look
 */
function atSample(sample, look) {
  goTo(sample);
  const seen = look();
  goTo(latestRun.points.length);
  return seen;
}

/**
 * The mean cost above the optima, and what holding the morning's set-points would have broken.
 * @param {import("./day.js").Day} day
 * @param {number[][]} points
 * @param {number} total Of their costs.
 */
function reviewDay({ optima, morning }, points, total) {
  const least = optima.slice(0, points.length).reduce((sum, cost) => sum + cost, 0);
  const held = points
    .slice(morning)
    .map((_, k) => atSample(morning + k, () => summarize(problem.evaluate(points[morning]))));
  const broken = held.filter(({ share }) => share > 0).sort((a, b) => b.share - a.share);
  return { gap: total / least - 1, brokenSamples: broken.length, worst: broken.at(0) };
}

/**
 * @param {Omit<Sample, "x">} values
 * @returns {Summary}
 */
function summarize({ objective, constraints }) {
  let [tightest, share] = [-1, -Infinity];
  constraints.forEach((value, i) => {
    if (value / diagram.constraintScales[i] <= share) return;
    [tightest, share] = [i, value / diagram.constraintScales[i]];
  });
  return { cost: objective, tightest, share };
}

serve(async (service, argument, report) => {
  try {
    return await Reflect.get(services, service)(argument, report);
  } catch (error) {
    const isCrash = error instanceof WebAssembly.RuntimeError;
    throw isCrash ? new Error("The browser ran out of memory for this grid.") : error;
  }
});
