// Advances runs in turns. It works in a worker or, where a page forbids those, on the page.
import { READERS } from "../package/option-readers.js";
import { loadCore } from "./core.js";

/** @import { Order, Plane, Reply, Run, Update } from "./types.js" */
/** @typedef {NonNullable<Order["begin"]>} Begin */
/** @typedef {{ index: number, run: import("../package/generated/safestep.js").TextRun, milliseconds: number, replay?: Replay, plane?: Plane }} Job */
/** @typedef {NonNullable<Begin["replay"]> & { anew(): Job["run"], taken: number, isFirstPass: boolean }} Replay */

/** A reply holds about this many numbers at most, so that the page can read it within a frame. */
const MOST_NUMBERS = 120_000;
/** With more variables than this, speed matters more than the time to load a second module. */
const MOST_FOR_COMPACT = 30;
/** Of a longer run, regions are traced at even intervals. */
const MOST_REGIONS = 3000;
/** Under noise a region takes tens of milliseconds, so these come ahead of the others. */
const FIRST_REGIONS = 12;
/** What a frame has left, in milliseconds, once a moved start has been solved and drawn. */
const TIME_FOR_REGION = 6;

export class Jobs {
  /** @type {Job[]} Those that have not ended. */
  #jobs = [];
  #variables = 0;
  /** @type {WebAssembly.Module | undefined} */
  #fullModule;
  /** As in the last replay, so that regions do not come and go during a drag. */
  #areRegionsQuick = true;

  /**
   * @param {Order} order
   * @returns {Promise<Reply>}
   */
  async carryOut({ begin, milliseconds, stop, fullModule }) {
    try {
      this.#fullModule ??= fullModule;
      const core = begin && (await this.#coreFor(begin));
      if (begin && !core) return { updates: [], isDone: false, wantsFullModule: true };
      const updates = begin && core ? this.#begin(core, begin) : [];
      const jobs = this.#jobs;
      const most = stop ? 0 : MOST_NUMBERS / (this.#variables + 20) / jobs.length;
      const start = performance.now();
      const turns = jobs.map((job) =>
        (job.replay ? traceRegions : advance)(job, milliseconds / jobs.length, most),
      );
      const traced = jobs[0]?.replay && turns[0].regions?.length;
      if (traced) this.#areRegionsQuick = performance.now() - start < traced * TIME_FOR_REGION;
      this.#jobs = jobs.filter((_, k) => !turns[k].result);
      return { updates: [...updates, ...turns], isDone: this.#jobs.length === 0 };
    } catch (error) {
      return { updates: [], isDone: true, fatal: `The solver broke down. ${error}` };
    }
  }

  /**
   * The two modules give the same bits. All runs share one, so that their times compare.
   * @param {Begin} begin
   */
  async #coreFor({ runs, variables, module }) {
    const compact = await loadCore(module);
    const isOffered = (/** @type {Run["options"]} */ options) => {
      try {
        return compact.TextRun.offers(setupOf(options));
      } catch {
        return true; // #begin reports the fault.
      }
    };
    if (variables <= MOST_FOR_COMPACT && runs.every(isOffered)) return compact;
    return this.#fullModule && (await import("../package/core.js")).loadCore(this.#fullModule);
  }

  /**
   * @param {Pick<typeof import("../package/generated/safestep.js"), "TextRun">} core
   * @param {Begin} begin
   */
  #begin(core, { runs, variables, replay, traced }) {
    for (const { run } of this.#jobs.splice(0)) run.free();
    this.#variables = variables;
    return runs.flatMap((options, index) => {
      try {
        const setup = setupOf(options);
        const anew = () => new core.TextRun(setup, !replay);
        const progress = replay && { ...replay, anew, taken: 0, isFirstPass: true };
        const plane = this.#areRegionsQuick && traced?.run === index ? traced.plane : undefined;
        this.#jobs.push({ index, run: anew(), milliseconds: 0, replay: progress, plane });
        return [];
      } catch (error) {
        if (error instanceof WebAssembly.RuntimeError) throw error;
        return [{ run: index, fault: /** @type {Error} */ (error).message }];
      }
    });
  }
}

/**
 * Throws for an option of the wrong type, as `minimize` would.
 * @param {Run["options"]} options
 */
function setupOf({ problem, ...options }) {
  const read = Object.entries(options).map(([name, value]) => [name, READERS[name](name, value)]);
  return { text: problem, options: Object.fromEntries(read) };
}

/**
 * @param {Job} job
 * @param {number} milliseconds
 * @param {number} most Samples. With 0, the run is cancelled.
 * @returns {Update}
 */
function advance(job, milliseconds, most) {
  const { run, plane } = job;
  const [start, times] = [performance.now(), /** @type {number[]} */ ([])];
  let goesOn = most > 0;
  for (let spent = 0; goesOn && spent < milliseconds && times.length < most; ) {
    goesOn = run.step();
    spent = performance.now() - start;
    if (goesOn) times.push(job.milliseconds + spent);
  }
  const update = { run: job.index, news: run.news(), times: evened(times, job.milliseconds) };
  job.milliseconds = times.at(-1) ?? job.milliseconds;
  return goesOn ? update : { ...update, regions: plane && [run.region(plane)], result: end(job) };
}

/**
 * Runs are deterministic, so a replay has the very bound that the run had after each sample.
 * A first pass traces a few regions, the one in view among them, and a second the rest.
 * @type {typeof advance}
 */
function traceRegions(job, milliseconds, most) {
  const replay = /** @type {Replay} */ (job.replay);
  const { plane, samples, shown } = replay;
  const [sparse, dense] = [FIRST_REGIONS, MOST_REGIONS].map((count) => Math.ceil(samples / count));
  const [start, regions] = [performance.now(), /** @type {Uint8Array[]} */ ([])];
  let goesOn = most > 0;
  while (goesOn && performance.now() - start < milliseconds) {
    goesOn = job.run.step() && ++replay.taken < samples;
    const isEarly = replay.taken % sparse === 0 || replay.taken === shown || !goesOn;
    const isDue = replay.isFirstPass ? isEarly : !isEarly && replay.taken % dense === 0;
    if (isDue) regions.push(job.run.region(plane));
    if (!goesOn && replay.isFirstPass && sparse > dense) {
      job.run.free();
      [job.run, replay.taken, replay.isFirstPass, goesOn] = [replay.anew(), 0, false, true];
    }
  }
  return { run: job.index, regions, result: goesOn ? undefined : end(job) };
}

/** @param {Job} job */
function end({ run }) {
  run.cancel();
  const result = run.report();
  run.free();
  return result;
}

/**
 * A browser's clock is coarse, so the samples within one tick are spread over it.
 * @param {number[]} times
 * @param {number} before
 */
function evened(times, before) {
  const even = Float64Array.from(times);
  for (let [k, first, from] = [0, 0, before]; k < times.length; k++) {
    if (times[k] === from) continue;
    for (let j = first; j < k; j++) {
      even[j] = from + ((times[k] - from) * (j - first + 1)) / (k - first + 1);
    }
    [first, from] = [k + 1, times[k]];
  }
  return even;
}
