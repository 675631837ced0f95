// From an experiment to what to try next, by src/lab. Every answer depends only on the set-up and
// the trials, so correcting or undoing an entry is a replay. No page is needed.
import { loadCore } from "../package/core.js";
import { LabRun } from "../package/generated/safestep.js";

/** @import { Experiment } from "./experiment.js" */
/** @import { Advice, Plane, Slice, WhatIf } from "./types.js" */

/** A replay begins at a copy that was kept: one for so many trials, and so many of the latest. */
const SPACING = 100;
const LATEST = 4;

export class Adviser {
  #setup = "";
  /** @type {string[]} */
  #told = [];
  /** @type {{ count: number, run: LabRun }[]} Each has been told the first `count` of those. */
  #kept = [];
  #onProgress;

  /** @param {(told: number, of: number) => void} [onProgress] */
  constructor(onProgress) {
    this.#onProgress = onProgress;
  }

  /**
   * @param {Experiment} experiment
   * @returns {Promise<Advice>}
   */
  async advise(experiment) {
    await loadCore();
    return this.#replay(experiment).advice();
  }

  /**
   * @param {Experiment} experiment
   * @param {number[]} settings
   * @returns {Promise<WhatIf>}
   */
  async whatIf(experiment, settings) {
    await loadCore();
    return this.#replay(experiment).whatIf(Float64Array.from(settings));
  }

  /**
   * The model along each setting. Null where there is none.
   * @param {Experiment} experiment
   * @returns {Promise<(Slice | null)[]>}
   */
  async slices(experiment) {
    await loadCore();
    const run = this.#replay(experiment);
    return experiment.settings.map((_, j) => run.slice(j));
  }

  /**
   * @param {Experiment} experiment
   * @param {[across: number, up: number]} pair
   * @param {number[]} levels Of the goal, to be traced.
   * @returns {Promise<Plane | null>}
   */
  async map(experiment, pair, levels = []) {
    const { loopsAbove } = await loadCore();
    const plane = this.#replay(experiment).map(...pair);
    if (!plane) return null;
    const above = (/** @type {string} */ field, level = 0) =>
      loopsAbove(plane[field], plane.side, level);
    const goal = levels.map((level) => above("goal", level));
    return {
      ...plane,
      loops: { bound: above("bound"), excess: above("excess"), outside: above("outside"), goal },
    };
  }

  /** @param {Experiment} experiment */
  #replay({ trials, name, ...setup }) {
    // To confirm a reading changes only what is made of an earlier measurement.
    const told = trials.map(({ settings, readings, earlier, suggested, confirmed }) =>
      [settings, readings, earlier, suggested, earlier && confirmed].join(),
    );
    const isSame = this.#setup === JSON.stringify(setup);
    const changed = told.findIndex((trial, k) => trial !== this.#told[k]);
    this.#keep(({ count }) => isSame && count <= (changed < 0 ? told.length : changed));
    [this.#setup, this.#told] = [JSON.stringify(setup), told];
    if (this.#kept.length === 0) this.#kept.push({ count: 0, run: new LabRun(setup) });

    let { count, run } = this.#kept[this.#kept.length - 1];
    while (count < trials.length) {
      // The last trial is the likeliest to be taken back.
      const stops = [count - (count % SPACING) + SPACING, trials.length - 1, trials.length];
      const stop = Math.min(...stops.filter((stop) => stop > count));
      run = run.copy();
      for (; count < stop; count++) {
        this.#onProgress?.(count, trials.length);
        run.tell(trials[count]);
      }
      this.#kept.push({ count, run });
    }
    this.#keep(({ count }, k) => count % SPACING === 0 || k >= this.#kept.length - LATEST);
    return run;
  }

  /** @param {(copy: { count: number }, k: number) => boolean} isWanted */
  #keep(isWanted) {
    const wanted = this.#kept.filter(isWanted);
    for (const copy of this.#kept) if (!wanted.includes(copy)) copy.run.free();
    this.#kept = wanted;
  }
}
