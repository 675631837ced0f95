// What the page says about a run.

/** @import { Guarantee, Result, Status } from "../package/types.js" */

/** @type {Record<Status, string>} */
export const ENDINGS = {
  converged: "Converged",
  target: "Reached the target",
  budget: "Out of budget",
  stalled: "Stalled",
  cancelled: "Stopped",
  "unsafe-start": "Unsafe start",
  failed: "Failed",
};

/** @type {Record<Guarantee, string>} */
export const GROUNDS = {
  certified: "Safety is proved from the formulas.",
  "given-constants": "Safe provided that the bounds you gave are true.",
  probable: "Safe up to the accepted risk that noise misleads, if L and M are true bounds.",
  estimated: "No proof of safety: the constants were estimated from samples.",
  "iterates-only": "Only accepted iterates are kept safe; trial points may violate.",
  none: "No promise of safety.",
};

/** @param {number} count */
export function samples(count) {
  return `${count} ${count === 1 ? "sample" : "samples"}`;
}

/** @param {Result} result */
export function headline({ status, samples: count, unsafeSamples, message }) {
  if (status === "unsafe-start") return message;
  return `${ENDINGS[status]} after ${samples(count)}, ${unsafeSamples} unsafe`;
}
