// Why a run ended as it did, and what one press can do about it.
import { BOUNDS, hasTypedBounds, withConstant } from "./constants.js";

/** @import { Result } from "../package/types.js" */
/** @import { Run, Setup } from "./types.js" */
/** @typedef {{ title: string, change(setup: Setup): Partial<Setup> }} Remedy */

const MOST_WARNINGS = 2;
/** The run's message, which stands with the answer, lists the values. */
const FOUND_START = "Start found on the formulas, at no cost in samples.";
const REJECTED_TRIALS =
  "This method is for simulations. It may try a point that breaks a limit, but never moves there. " +
  "Choose Auto if every sample must be safe.";

/**
 * @param {Run} run
 * @returns {{ account: string, isWarning: boolean, remedy?: Remedy } | undefined}
 */
export function causeOf({ result, options }) {
  if (!result) return undefined;
  const { status, warnings, foundStart, message, guarantee, unsafeSamples } = result;
  const remedy = remedyFor(result, options.problem);
  if (status === "unsafe-start") return { account: "", isWarning: true, remedy };
  if (status === "stalled" || status === "failed") {
    return { account: message, isWarning: true, remedy };
  }
  const sentences = [
    ...(foundStart ? [FOUND_START] : []),
    ...(guarantee === "iterates-only" && unsafeSamples ? [REJECTED_TRIALS] : []),
    ...warnings.slice(0, MOST_WARNINGS),
    ...(warnings.length > MOST_WARNINGS ? ["There are more below."] : []),
  ];
  return { account: sentences.join(" "), isWarning: warnings.length > 0, remedy };
}

/**
 * @param {Result} result
 * @param {string} text
 * @returns {Remedy | undefined}
 */
function remedyFor({ status, constants }, text) {
  if (status === "unsafe-start") {
    const change = (/** @type {Setup} */ { text }) => ({ text: `${text.trimEnd()}\nfindStart\n` });
    return { title: "Find a safe start", change };
  }
  // On formulas, a constant is estimated once the typed one has been refuted.
  const isRefuted = constants.some(({ source }) => source === "estimated");
  if (!isRefuted || !hasTypedBounds(text)) return undefined;
  const without = (/** @type {string} */ text, /** @type {string} */ keyword) =>
    withConstant(text, keyword, "");
  return {
    title: "Prove L and M instead",
    change: ({ text }) => ({ text: BOUNDS.reduce(without, text), sweep: null }),
  };
}
