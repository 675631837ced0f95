// Holds one grid off the page's thread: prepares it, runs methods on it, and solves its samples
// again for the picture. remote.js is the other end.
import { minimize } from "../package/minimize.js";
import { asProblem, readGrid, thirtyBusGrid } from "../package/power-grid.js";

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
let latestRun = { control: new AbortController(), points: /** @type {number[][]} */ ([]) };

const services = {
  /** @param {Choice["grid"]} source */
  async open(source) {
    grid = await (typeof source === "string" ? thirtyBusGrid(source) : readGrid(source.content));
    problem = asProblem(grid);
    diagram = grid.diagram();
    const { variables, constraintNames, units, notes, start } = problem;
    const startCost = problem.evaluate(start).objective;
    return { variables, constraintNames, units, notes, startCost, diagram };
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
    let reported = performance.now();
    const onSample = (/** @type {Sample} */ sample) => {
      const last = points.at(-1);
      const isSame = last?.every((value, j) => Math.abs(value - sample.x[j]) < INDISTINCT);
      const summary = summarize(options.noise ? problem.evaluate(sample.x) : sample);
      points.push(last && isSame && summary.share <= 0 ? last : sample.x);
      news.push(summary);
      if (performance.now() - reported < REPORT_INTERVAL) return;
      report(news.splice(0));
      reported = performance.now();
    };
    const result = await minimize({ ...options, problem, onSample, signal: control.signal });
    report(news);
    // Under noise the result holds readings, but the tables show what is true.
    return { result, exact: problem.evaluate(result.x), point: problem.operatingPoint(result.x) };
  },

  stop: () => latestRun.control.abort(),
  /** @param {number} sample Counted from 0. */
  look: (sample) => problem.operatingPoint(latestRun.points[sample] ?? problem.start),
  file: () => grid.file(),
  /** @param {number[]} x */
  fileAt: (x) => grid.fileAt(Float64Array.from(x)),
};

/** @typedef {typeof services} Services */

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

self.onmessage = async ({ data: { id, service, argument } }) => {
  const report = (/** @type {unknown} */ news) => self.postMessage({ id, news });
  try {
    self.postMessage({ id, answer: await Reflect.get(services, service)(argument, report) });
  } catch (error) {
    const isCrash = error instanceof WebAssembly.RuntimeError;
    const fault = error instanceof Error ? error.message : String(error);
    self.postMessage({
      id,
      fault: isCrash ? "The browser ran out of memory for this grid." : fault,
    });
  }
};
