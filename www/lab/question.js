// Asks about readings that are far from their forecasts, before they are recorded.
import { element, part } from "../site/dom.js";
import { ask } from "./ask-worker.js";
import { MAX_NOTE } from "./experiment.js";
import { amount, counted, doubtInWords, listed, trialLabels } from "./words.js";

/** @import { Experiment, Setup, Trial } from "./experiment.js" */
/** @import { Doubt } from "./types.js" */

/** @typedef {{ k: number, doubt: Doubt }} Question About entry k. */

/**
 * @param {HTMLDialogElement} dialog
 * @param {Experiment} experiment As it would be recorded.
 * @param {number[]} fresh The indices of the entries to check.
 * @returns {Promise<Trial[] | undefined>} All trials, mended or confirmed; none if the user goes back.
 */
export async function review(dialog, experiment, fresh) {
  const { trials } = experiment;
  const { entries } = await ask("advise", experiment);
  const nameOf = (/** @type {number} */ k) => (fresh.length > 1 ? `Row ${k - fresh[0] + 1}: ` : "");
  const broken = fresh.find((k) => entries[k].brokenRule);
  if (broken !== undefined) {
    throw new Error(`${nameOf(broken)}The settings break the rule ${entries[broken].brokenRule}.`);
  }
  const open = fresh.filter((k) => !trials[k].confirmed);
  const questions = open.flatMap((k) => entries[k].doubts.map((doubt) => ({ k, doubt })));
  if (questions.length === 0) return trials;

  show(dialog, experiment, questions, nameOf);
  await new Promise((resolve) => dialog.addEventListener("close", resolve, { once: true }));
  const questioned = new Set(questions.map(({ k }) => k));
  /** @type {(change: (trial: Trial, k: number) => Trial) => Trial[]} */
  const each = (change) => trials.map((trial, k) => (questioned.has(k) ? change(trial, k) : trial));
  if (dialog.returnValue === "confirm") return each((trial) => ({ ...trial, confirmed: true }));
  if (dialog.returnValue === "mend-other") {
    const { k, doubts } = turnedAround(trials, questions);
    const mended = trials.with(k, mend(experiment, trials[k], doubts));
    return review(dialog, { ...experiment, trials: mended }, fresh);
  }
  if (dialog.returnValue !== "mend") return undefined;
  const mended = each((trial, k) => mend(experiment, trial, entries[k].doubts));
  return review(dialog, { ...experiment, trials: mended }, fresh);
}

/**
 * @param {HTMLDialogElement} dialog
 * @param {Experiment} experiment
 * @param {Question[]} questions
 * @param {(k: number) => string} nameOf
 */
function show(dialog, experiment, questions, nameOf) {
  const { trials, quantities } = experiment;
  const lines = questions.map(({ k, doubt }) => nameOf(k) + doubtInWords(experiment, k, doubt));
  const advice = "If you keep it, the lab may want to see it again before it builds on it.";
  part(dialog, "doubts").replaceChildren(
    ...lines.map((line) => element("p", {}, line)),
    element("p", { className: "muted" }, advice),
  );
  /** @type {HTMLElement} */ (dialog.querySelector("h2")).textContent =
    questions.length === 1 ? "Is this reading right?" : "Are these readings right?";
  const slips = questions.flatMap(({ doubt }) => (doubt.slip ? [{ ...doubt.slip, ...doubt }] : []));
  const button = part(dialog, "mend");
  button.hidden = slips.length === 0;
  if (slips.length === 1 && slips[0].kind !== "swap") {
    button.textContent = `Use ${amount(slips[0].meant, quantities[slips[0].quantity].unit)}`;
  } else {
    const isOneSwap = slips.length <= 2 && slips.every(({ kind }) => kind === "swap");
    button.textContent = isOneSwap ? "Swap them" : `Mend ${counted(slips.length, "reading")}`;
  }
  const [other, alternative] = [turnedAround(trials, questions), part(dialog, "mend-other")];
  alternative.hidden = other.doubts.length === 0;
  button.classList.toggle("primary", alternative.hidden);
  if (!alternative.hidden) {
    const [label, [{ quantity, slip }]] = [
      trialLabels(trials)[other.k].toLowerCase(),
      other.doubts,
    ];
    const isOneValue = other.doubts.length === 1 && slip && slip.kind !== "swap";
    alternative.textContent = isOneValue
      ? `Use ${amount(slip.meant, quantities[quantity].unit)} in ${label}`
      : `Mend ${label} instead`;
  }
  dialog.returnValue = "";
  dialog.showModal();
}

/**
 * Where a single earlier entry is the only ground for doubt: the same slips, as if made there.
 * @param {Trial[]} trials
 * @param {Question[]} questions
 */
function turnedAround(trials, questions) {
  const [{ k, doubt: first }] = questions;
  const doubts = questions.flatMap(({ k: n, doubt }) => {
    const { quantity: i, slip, against } = doubt;
    if (n !== k || !slip || against === null || against !== first.against) return [];
    const [own, other] = [trials[k].readings[i] ?? 0, trials[against].readings];
    const meant = slip.kind === "swap" ? other[slip.with] : ((other[i] ?? 0) * own) / slip.meant;
    if (meant === null) return [];
    return [{ ...doubt, slip: { ...slip, meant: Number(meant.toPrecision(14)) } }];
  });
  return { k: first.against ?? k, doubts };
}

/**
 * The note keeps what was typed.
 * @param {Setup} setup
 * @param {Trial} trial
 * @param {Doubt[]} doubts
 * @returns {Trial}
 */
function mend({ quantities }, trial, doubts) {
  const readings = [...trial.readings];
  for (const { quantity, slip } of doubts) {
    if (slip) readings[quantity] = slip.meant;
    if (slip?.kind === "swap") readings[slip.with] = trial.readings[quantity];
  }
  const typed = trial.readings.flatMap((value, i) =>
    value === readings[i] ? [] : [`${quantities[i].name} as ${amount(value ?? 0)}`],
  );
  const remark = typed.length > 0 ? `first typed with ${listed(typed)}` : "";
  const note = [trial.note, remark].filter(Boolean).join("; ").slice(0, MAX_NOTE);
  return { ...trial, readings, note };
}
