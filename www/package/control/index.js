// "safestep/control": safe control of a plant that is known only by a record.
import { loadControl } from "./module.js";
import { readPlan, readPolicy } from "./options.js";

/** @typedef {import("./types.js").ControlRecord} ControlRecord */
/** @typedef {import("./types.js").PlanOptions} PlanOptions */
/** @typedef {import("./types.js").Plan} Plan */
/** @typedef {import("./types.js").PolicyOptions} PolicyOptions */
/** @typedef {import("./types.js").Policy} Policy */
/** @typedef {import("./types.js").ErrorCode} ErrorCode */

/**
 * Plans the inputs that follow `recent`, so that the true outputs keep their limits.
 * @param {PlanOptions} options
 * @returns {Promise<Plan>}
 */
export async function planInputs(options) {
  const core = await loadControl();
  return core.planInputs(readPlan(options));
}

/**
 * Designs feedback that keeps inputs and outputs within their limits under every bounded noise.
 * @param {PolicyOptions} options
 * @returns {Promise<Policy>}
 */
export async function designPolicy(options) {
  const core = await loadControl();
  return core.designPolicy(readPolicy(options), options.onProgress ?? undefined);
}
