// What the page says about a design.
import { figure } from "../site/numbers.js";
import { countBreaches } from "./course.js";
import { byRole } from "./entries.js";

/** @import { ErrorCode } from "../package/control/types.js" */
/** @import { Outcome, Setup } from "./types.js" */

/** @type {Record<ErrorCode, string>} */
const REFUSALS = {
  invalid: "No design yet",
  "too-short": "The record is too short",
  "not-exciting": "The record is not exciting enough",
  "too-noisy": "The record is too noisy",
  contradicted: "The data contradict the assumptions",
  infeasible: "The limits cannot be met",
  numerical: "No design was found",
};

/** What exact data leave of a model's error. */
const ROUNDING = 1e-9;

/** @param {number} bound To six digits, it is still a bound. */
function roundedUp(bound) {
  const unit = 10 ** (Math.floor(Math.log10(bound)) - 5);
  return bound > 0 ? Math.ceil(bound / unit) * unit : bound;
}

/**
 * @param {Outcome} outcome
 * @returns {{ tone: string, status: string, grounds: string }}
 */
export function verdict(outcome) {
  const { plan, policy, fault } = outcome;
  const design = plan ?? policy;
  if (!design) {
    const code = fault?.code ?? "invalid";
    return { tone: code === "invalid" ? "idle" : "mixed", status: REFUSALS[code], grounds: "" };
  }
  if (plan?.validation) {
    const kept = plan.limits.length > 0 ? "keeps every limit" : "found";
    return {
      tone: plan.warnings.length > 0 ? "mixed" : "good",
      status: `Plan ${kept}, at a risk of ${figure(100 * plan.validation.risk, 3)}%`,
      grounds: "No proof: the error bars are estimated from the record.",
    };
  }
  const outside = outcome.trials?.some(({ shares }) =>
    shares?.flat().some((share) => Math.abs(share) > 1),
  );
  const isWrong = policy && (outcome.trueError ?? 0) > policy.modelError.rowSum + ROUNDING;
  if (outside || isWrong || countBreaches(outcome, "safe").broken > 0) {
    const status = `The ${plan ? "plan" : "policy"} is not safe: a condition fails on the true plant`;
    return {
      tone: "bad",
      status,
      grounds: plan
        ? "The past is too short for this plant."
        : "The model error is larger than its bound.",
    };
  }
  const [noun, estimated] = plan ? ["Plan", "length of the past"] : ["Policy", "model error"];
  const kept = design.limits.length > 0 ? "keeps every limit" : "found";
  return {
    tone: design.warnings.length > 0 ? "mixed" : "good",
    status: `${noun} ${kept}, at a cost of at most ${figure(roundedUp(design.costBound), 6)}`,
    grounds:
      design.guarantee === "estimated"
        ? `If the conditions below hold. The ${estimated} is an estimate.`
        : "If the conditions below hold.",
  };
}

/**
 * The design's own, and the equilibrium if it rests on one that the record gave.
 * @param {Setup} setup
 * @param {Outcome} outcome
 */
export function conditions(setup, { plan, policy, filled }) {
  const own = (plan ?? policy)?.conditions ?? [];
  const isEstimated = setup.signals.some(
    ({ role, rest }) => role !== "unused" && rest === undefined,
  );
  if (!filled || !isEstimated || plan?.validation) return own;
  return [...own, "The values at rest, which were estimated from the record, are an equilibrium."];
}

/**
 * The keys to the pictures of a design: a class of control.css, and its meaning.
 * @param {Outcome} outcome
 */
export function keys(outcome) {
  const { plan, trials } = outcome;
  const hasLimits = Boolean((plan ?? outcome.policy)?.limits.length);
  const all = plan
    ? [
        ["history", "recent samples"],
        ["tube", `plan, with ${plan.validation ? "estimated" : "guaranteed"} error bars`],
        trials && ["truth", "true response"],
        ["rival", trials ? "plain prediction, and its true response" : "plain prediction’s inputs"],
        ["target", "target"],
      ]
    : [
        ["tube", "robust policy, with its worst case"],
        trials && ["runs", "its simulated runs"],
        trials && ["rival", "runs of the nominal policy"],
      ];
  const isBroken =
    countBreaches(outcome, "rival").broken + countBreaches(outcome, "safe").broken > 0;
  return [
    ...all,
    hasLimits && ["wall", "beyond a limit"],
    isBroken && ["breach", "limit broken"],
  ].filter(Array.isArray);
}

/**
 * How the design compares with its rival.
 * @param {Outcome} outcome
 */
export function comparison(outcome) {
  const { plan, policy, trials } = outcome;
  const [safe, rival] = [countBreaches(outcome, "safe"), countBreaches(outcome, "rival")];
  const isTried = trials && (plan ?? policy)?.limits.length;
  const sentences = [];
  if (plan) {
    if (isTried)
      sentences.push(
        `On the true plant, these plans broke a limit for ${safe.broken} of ${safe.of} fresh records, and plain prediction for ${rival.broken} of ${rival.of}.`,
      );
    const refused = (trials?.length ?? 0) - safe.of;
    if (refused > 0) sentences.push(`${refused} more gave no plan.`);
    if (plan.plain)
      sentences.push(
        `Plain prediction ignores its own error, and expects a cost of ${figure(plan.plain.cost, 6)}.`,
      );
    const widest = Math.max(...plan.errorBars.flat());
    const printed = plan.validation
      ? ""
      : `, where Theorem 2.2 of Guo’s thesis gives ±${figure(Math.max(...plan.printedBounds), 3)}`;
    sentences.push(`The widest bar is ±${figure(widest, 3)}${printed}.`);
  } else if (policy) {
    if (isTried)
      sentences.push(
        `On the true plant, this policy broke a limit in ${safe.broken} of ${safe.of} runs, and the nominal one in ${rival.broken}.`,
      );
    sentences.push(
      `On the estimated model it costs ${figure(policy.cost, 5)}. The nominal policy, which takes that model for the truth, costs ${figure(policy.nominal.cost, 5)}.`,
    );
    if (outcome.trueError)
      sentences.push(`The true model error is ${figure(outcome.trueError, 2)} in the ∞-norm.`);
    const norms = Object.entries({ γ: policy.gamma, τ: policy.tau }).flatMap(([name, value]) =>
      value === null ? [] : `${name} = ${figure(value, 4)}`,
    );
    if (norms.length > 0) sentences.push(`The search chose ${norms.join(" and ")}.`);
  }
  return sentences.join(" ");
}

/**
 * What the pictures of the evidence show.
 * @param {Setup} setup
 * @param {Outcome} outcome
 */
export function evidence(setup, { pasts, policy, validation }) {
  if (validation) {
    const { errors, fit, windows } = validation;
    const each = byRole(setup).outputs.map(
      ({ name, unit }, j) =>
        `“${name}” is typically off by ${`${figure(errors[errors.length - 1][j], 2)} ${unit}`.trim()}, a fit of ${Math.round(100 * fit[j])}%`,
    );
    return `Each tenth of the record was predicted by a model that was fitted to the rest: ${windows.toLocaleString("en")} predictions in all, drawn as a line beside the measured dots. At the end of the horizon, ${each.join("; ")}. A fit of 100% is perfect, and 0% is no better than the mean.`;
  }
  if (policy) {
    return "The response is a least-squares fit to the record. In the gain, each input answers the outputs so far: green entries are positive, pink ones negative, and area is size.";
  }
  if (!pasts?.some((trials) => trials.length > 0)) return "";
  const found = pasts.flatMap((trials, j) => {
    const index = trials.findIndex(({ noiseShare }) => noiseShare >= 1);
    return index > 0 ? `${index} for “${byRole(setup).outputs[j].name}”` : [];
  });
  const rule =
    "Once the past is longer than the plant needs, only noise keeps the data matrix from being singular. The index is the last past with a noise share below 1";
  return `${rule}${found.length > 0 ? `, which is ${found.join(" and ")}` : ""}.`;
}
