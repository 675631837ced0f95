// What the safety of an experiment rested on, in sentences. No page is needed.
import { hasFailed, isLimited } from "./experiment.js";
import { amount, breaches, counted, listed, roughly, trialLabels } from "./words.js";

/** @import { Experiment } from "./experiment.js" */
/** @import { Advice } from "./types.js" */

/** A sentence names no more trials than these. */
const MOST_NAMED = 12;

/**
 * @param {Experiment} experiment
 * @param {Advice} advice
 */
export function grounds(experiment, advice) {
  const { trials, quantities } = experiment;
  const { entries, result } = advice;
  const labels = trialLabels(trials).map((label) => label.toLowerCase());
  /** @type {(holds: (k: number) => unknown, sentence: string) => string} */
  const naming = (holds, sentence) => {
    const found = labels.filter((_, k) => holds(k));
    const rest = found.length > MOST_NAMED ? [`${found.length - MOST_NAMED} more`] : [];
    return found.length > 0
      ? `${sentence}: ${listed([...found.slice(0, MOST_NAMED), ...rest])}.`
      : "";
  };
  const own = trials.filter(({ earlier }) => !earlier).length;
  /** @type {(values: (number | null)[], key: "noise" | "drift") => string} */
  const allowed = (values, key) => {
    const each = quantities.flatMap(({ name, unit, [key]: given }, i) => {
      const value = values[i];
      if (!value) return [];
      return [
        value === given
          ? `${amount(value, unit)} for ${name} (given)`
          : `${roughly(value, unit)} for ${name} (estimated)`,
      ];
    });
    return each.length > 0
      ? `The ${key === "drift" ? "drift per trial" : key} allowed for is ${listed(each)}.`
      : "";
  };
  const sentences = [
    promise(experiment, advice),
    naming((k) => breaches(experiment, trials[k]).length, "A reading lay beyond a limit in") ||
      (own > 0 && `No reading of the ${counted(own, "trial")} lay beyond a limit.`),
    naming((k) => hasFailed(trials[k]), "There was no reading in"),
    naming(
      (k) => entries[k].doubts.length && trials[k].confirmed,
      "A surprising reading was kept as typed in",
    ),
    naming(
      (k) => entries[k].doubts.length && !trials[k].confirmed,
      "A surprising reading has not been checked in",
    ),
    naming((k) => entries[k].unused, "The model does not use"),
    allowed(advice.noise, "noise"),
    allowed(advice.drift, "drift"),
    ...result.warnings,
  ];
  return sentences
    .filter((sentence) => typeof sentence === "string" && sentence !== "")
    .map(String);
}

/**
 * @param {Experiment} experiment
 * @param {Advice} advice
 */
function promise({ quantities, risk, caution = 1 }, { result }) {
  if (!quantities.some(isLimited))
    return "No quantity has a limit, so only the ranges and rules were kept.";
  const ifTrue =
    "The suggested trials were safe if the bounds given on slope and curvature are true";
  switch (result.guarantee) {
    case "given-constants":
      return `${ifTrue}.`;
    case "probable":
      return `${ifTrue}, but for a chance of ${amount(100 * risk)}% that noise misled.`;
    case "estimated":
      return `Safety was estimated from the readings, with a caution of ${amount(caution)}. That is no proof: it takes the plant to bend no more sharply than the trials so far suggest.`;
    default:
      return "Nothing is promised, since no safe setting has been measured.";
  }
}
