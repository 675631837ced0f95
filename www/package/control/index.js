// "safestep/control": safe control of a plant that is known only by a record.
import { loadControl } from "./module.js";
import { readController, readPlan, readPolicy, readStep } from "./options.js";

/** @typedef {import("./types.js").ControlRecord} ControlRecord */
/** @typedef {import("./types.js").PlanOptions} PlanOptions */
/** @typedef {import("./types.js").Plan} Plan */
/** @typedef {import("./types.js").PolicyOptions} PolicyOptions */
/** @typedef {import("./types.js").Policy} Policy */
/** @typedef {import("./types.js").ControllerOptions} ControllerOptions */
/** @typedef {import("./types.js").Controller} Controller */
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
 * Fits a model once, to plan anew with at every step.
 * @param {ControllerOptions} options
 * @returns {Promise<Controller>} The garbage collector frees it.
 */
export async function createController(options) {
  const core = await loadControl();
  const controller = new core.Controller(readController(options));
  return {
    past: controller.past(),
    step: (recent, reference) => controller.step(readStep(recent, reference)),
  };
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
