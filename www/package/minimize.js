import { numbers, readValues } from "./check.js";
import { loadCore } from "./core.js";
import { readOptions } from "./options.js";
import { Pace } from "./pace.js";

/** @import { BlackBoxRun } from "./generated/safestep.js" */
/** @import { Options, Result, Sample } from "./types.js" */

/**
 * Minimizes an objective from a safe start, seeing only measured values.
 *
 * Bad input rejects. Once the start has been measured, nothing does: whatever goes wrong ends the
 * run as "failed", with the best point so far.
 * @param {Options} options
 * @returns {Promise<Result>}
 */
export async function minimize(options) {
  const core = await loadCore();
  const { setup, evaluate, isModel, onSample, signal, outcome } = readOptions(options);
  if (outcome) return outcome();
  const run = evaluate ? new core.BlackBoxRun(setup) : new core.TextRun(setup, false);
  try {
    const pace = new Pace(25);
    for (let isStart = true; !signal?.aborted; isStart = false) {
      let sample;
      if (run instanceof core.TextRun) sample = run.step() && (() => run.latest());
      else if (evaluate) sample = await measure(run, evaluate, { isStart, isModel });
      if (!sample) break;
      try {
        onSample?.(sample());
      } catch (error) {
        return {
          ...run.report(),
          status: "failed",
          message: `"onSample" threw: ${explain(error)}`,
        };
      }
      if (pace.isDue) await pace.pause();
    }
    run.cancel();
    return run.report();
  } finally {
    run.free();
  }
}

/**
 * Runs the next experiment, if there is one.
 * @param {BlackBoxRun} run
 * @param {NonNullable<Options["evaluate"]>} evaluate
 * @param {{ isStart: boolean, isModel: boolean }} occasion
 * @returns {Promise<(() => Sample) | void>} The sample is only put together if it is wanted.
 */
async function measure(run, evaluate, { isStart, isModel }) {
  const x = run.ask();
  if (!x) return;
  let returned;
  try {
    returned = await evaluate(numbers("x", x));
  } catch (error) {
    return run.fail(explain(error));
  }
  try {
    const read = readValues(returned, run.wantsDerivatives());
    const { objective, constraints, derivatives, time } = read;
    if (isModel) {
      const readings = run.tellWithNoise(objective, new Float64Array(constraints));
      return () => ({ x: [...x], objective: readings[0], constraints: [...readings.subarray(1)] });
    }
    run.tell(objective, new Float64Array(constraints), derivatives, time);
    return () => ({ x: [...x], objective, constraints });
  } catch (error) {
    if (isStart) throw error;
    run.fail(explain(error));
  }
}

/** @param {unknown} error */
function explain(error) {
  return error instanceof Error ? error.message : String(error);
}
