import { mistyped, numbers, readValues } from "./check.js";
import { loadCore } from "./core.js";
import { BlackBoxRun } from "./generated/safestep.js";
import { readOptions } from "./options.js";
import { residents } from "./residents.js";

/** @import { Session, SessionOptions, Values } from "./types.js" */

/** src/session/saved/mod.rs has the same limit. Checked here, the text is not even copied. */
export const MAX_SAVED_BYTES = 200_000_000;

const admit = residents(256, (saved) => BlackBoxRun.restore(saved));
const keep = (/** @type {BlackBoxRun} */ run) => admit(run, (resident) => resident.save());

/**
 * A run that hands out points, and waits to be told what was measured there.
 * @param {SessionOptions} options
 * @returns {Promise<Session>}
 */
export async function createSession(options) {
  await loadCore();
  const { setup, onSample, signal } = readOptions(options, true);
  if (onSample || signal) {
    throw new TypeError('A session takes no "onSample" or "signal": the loop is yours.');
  }
  return sessionAround(keep(BlackBoxRun.saveable(setup)));
}

/**
 * Goes on from what `save()` returned, in this release or an earlier one.
 * @param {string} saved
 * @returns {Promise<Session>}
 */
export async function restoreSession(saved) {
  if (typeof saved !== "string") throw mistyped("saved", "the text that save() returned", saved);
  if (saved.length > MAX_SAVED_BYTES) {
    throw new Error(`A saved session may have at most ${MAX_SAVED_BYTES / 1e6} MB.`);
  }
  await loadCore();
  return sessionAround(keep(BlackBoxRun.restore(saved)));
}

/**
 * @param {() => BlackBoxRun} run
 * @returns {Session}
 */
function sessionAround(run) {
  /**
   * The points of the last batch that are not yet told. A setback withdraws them from the run, but
   * their measurements still arrive, in this order.
   * @type {number[][]}
   */
  let handedOut = [];

  /**
   * @param {unknown} applied
   * @param {(x: Float64Array | undefined) => void} tell
   */
  function answer(applied, tell) {
    const x = applied == null ? handedOut.at(0) : numbers("x", applied);
    tell(x && Float64Array.from(x));
    const k = handedOut.findIndex((point) => point.every((value, j) => value === x?.[j]));
    handedOut.splice(Math.max(0, k), 1);
  }

  return {
    ask() {
      handedOut = [];
      const x = run().ask();
      return x ? Array.from(x) : null;
    },
    askBatch() {
      handedOut = run().askBatch();
      return handedOut.map((x) => [...x]);
    },
    wantsDerivatives: () => run().wantsDerivatives(),
    tell(values) {
      const read = readTold(values, run().wantsDerivatives());
      answer(values.x, (x) => run().tell(...read, x));
    },
    tellFailed(applied) {
      answer(applied, (x) => run().tellFailed(x));
    },
    tellEarlier(values) {
      const [objective, constraints, , time] = readTold(values, false);
      run().tellEarlier(Float64Array.from(numbers("x", values.x)), objective, constraints, time);
    },
    forecast: (x) => run().forecast(x == null ? undefined : Float64Array.from(numbers("x", x))),
    result: () => run().report(),
    save: () => run().save(),
  };
}

/**
 * @param {Values} values
 * @param {boolean} withDerivatives
 */
function readTold(values, withDerivatives) {
  const { objective, constraints, derivatives, time } = readValues(values, withDerivatives, "tell");
  return /** @type {const} */ ([objective, Float64Array.from(constraints), derivatives, time]);
}
