// The built-in grid through a day of changing load. src/grid/day.rs has the day itself.
import { minimize } from "../package/minimize.js";

/** @import { Grid } from "../package/generated/grid.js" */
/** @import { Options, PowerGrid } from "../package/types.js" */

/**
 * @typedef {object} Day
 * @property {Options} options Those of following it.
 * @property {number[]} loads At each sample, as a share of the case's own.
 * @property {number[]} optima The least cost at each sample.
 * @property {string} note
 * @property {number} morning The sample whose set-points are held, for comparison.
 */

/** They bring the cost within 0.01% of the least. */
const SAMPLES_PER_OPTIMUM = 200;

/**
 * @param {Grid} grid
 * @param {PowerGrid} problem
 * @returns {Promise<Day>}
 */
export async function prepareDay(grid, problem) {
  const costs = [];
  for (const [load, start] of grid.loadLevels()) {
    grid.setLoad(load);
    costs.push((await minimize({ problem, start, maxSamples: SAMPLES_PER_OPTIMUM })).objective);
  }
  return grid.day(Float64Array.from(costs));
}
