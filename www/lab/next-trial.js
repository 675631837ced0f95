// The card that says what to try, and takes the readings.
import { element, part } from "../site/dom.js";
import { newTrial } from "./experiment.js";
import {
  attempt,
  entryRow,
  input,
  keepDraft,
  readDraft,
  typedIn,
  typedReadings,
  typedSettings,
} from "./forms.js";
import { showForecast } from "./gauge.js";
import { measure } from "./practice.js";
import { forecaster } from "./what-if.js";
import { amount, breaches, doubtInWords, purposeInWords, roundTo, trialLabels } from "./words.js";

/** @import { Experiment, Trial } from "./experiment.js" */
/** @import { Typed } from "./forms.js" */
/** @import { Advice } from "./types.js" */

/** Of the readings that nobody has checked, so many of the latest are pointed out. */
const MOST_REMINDERS = 3;

/** @type {Record<string, string>} */
const REMEDIES = {
  budget: "To go on, allow more trials under “Edit set-up”.",
  "unsafe-start": "Correct the reading, or remove the trial and edit the safe values.",
  failed: "Correct or remove the failed trials to go on.",
};

export class NextTrial {
  #form;
  #id = "";
  /** @type {Experiment | undefined} */
  #experiment;
  /** @type {Advice | undefined} */
  #advice;
  /**
   * What is typed but not yet recorded, and as `suggested`, the suggestion that it answers.
   * @type {Typed | undefined}
   */
  #draft;
  #check;
  #forecastOwn;

  /**
   * @param {HTMLFormElement} form
   * @param {object} actions
   * @param {(trial: Trial, stored: () => void) => Promise<boolean>} actions.record False if the
   *   user has gone back.
   * @param {(k: number) => void} actions.check Asks about a reading that is already stored.
   */
  constructor(form, { record, check }) {
    this.#form = form;
    this.#check = check;
    this.#forecastOwn = forecaster(form, () => {
      const [experiment, advice] = [this.#experiment, this.#advice];
      return experiment && advice && this.#isOwnSetting() ? { experiment, advice } : undefined;
    });
    /** @type {(action: (experiment: Experiment, typed: Typed) => unknown) => (event: Event) => void} */
    const handler = (action) => (event) => {
      event.preventDefault();
      const experiment = this.#experiment;
      if (experiment) attempt(part(form, "next-fault"), () => action(experiment, typedIn(form)));
    };
    /** @type {(read: typeof typedReadings) => (event: Event) => void} */
    const recording = (read) =>
      handler(async (experiment, typed) => {
        const trial = newTrial(typedSettings(typed, experiment), read(typed, experiment), {
          note: typed.note.trim(),
        });
        if (!(await record(trial, () => this.#keep(undefined)))) return;
        // On a phone, the keyboard would cover the next suggestion.
        if (matchMedia("(pointer: fine)").matches) this.#field("reading.0")?.focus();
      });
    form.addEventListener("submit", recording(typedReadings));
    const noReadings = recording((_, { quantities }) => quantities.map(() => null));
    part(form, "failed").addEventListener("click", noReadings);
    form.addEventListener("input", () => this.#typed());
    const runOven = handler((experiment, typed) => {
      measure(typedSettings(typed, experiment)).forEach((reading, i) => {
        this.#field(`reading.${i}`).value = `${reading}`;
      });
      this.#typed();
    });
    part(form, "measure").addEventListener("click", runOven);
  }

  /**
   * @param {string} id
   * @param {Experiment} experiment
   * @param {Advice} [advice] Undefined while it is being worked out.
   */
  show(id, experiment, advice) {
    const at = (/** @type {string} */ name) => part(this.#form, name);
    if (!advice) {
      [this.#advice, at("trial").hidden] = [undefined, true];
      at("next-title").textContent = "Next trial";
      for (const name of ["warnings", "ending"]) at(name).replaceChildren();
      return;
    }
    if (advice === this.#advice) return;
    const { next, result, news } = advice;
    if (id !== this.#id) this.#draft = readDraft(`trial.${id}`);
    [this.#id, this.#experiment, this.#advice] = [id, experiment, advice];
    // Readings stay with the settings at which they were taken, whatever is suggested now.
    const { suggested, ...typed } = this.#draft ?? {};
    const hasReading = Object.keys(typed).some((name) => name.startsWith("reading") && typed[name]);
    if (!hasReading && suggested !== `${next?.settings}`)
      this.#draft = typed.note ? { note: typed.note } : undefined;
    const last = experiment.trials.at(-1);
    const warnings = [...(last && !last.earlier ? breaches(experiment, last) : []), ...news];
    at("warnings").replaceChildren(
      ...warnings.map((text) => element("p", {}, text)),
      ...this.#reminders(experiment, advice),
    );
    at("next-title").textContent = next
      ? `Trial ${result.samples + 1} of at most ${experiment.maxTrials}`
      : "No further trial";
    at("ending").textContent = next ? "" : `${result.message} ${REMEDIES[result.status] ?? ""}`;
    at("trial").hidden = !next;
    at("next-fault").hidden = true;
    if (!next) return;

    const digits = Math.max(...next.settings.map((value) => `${value}`.length));
    this.#form.style.setProperty("--digits", `${digits}`);
    this.#field("note").value = this.#draft?.note ?? "";
    at("practice").hidden = !experiment.practice;
    at("applied").replaceChildren(
      ...experiment.settings.map((setting, j) => {
        const name = `setting.${j}`;
        const row = entryRow(setting, input(name, this.#draft?.[name] ?? `${next.settings[j]}`));
        return element("div", { className: "applied" }, row, element("span", {}));
      }),
    );
    at("readings").replaceChildren(
      ...experiment.quantities.map((quantity, i) =>
        entryRow(quantity, input(`reading.${i}`, this.#draft?.[`reading.${i}`])),
      ),
    );
    this.#showChanges();
    showForecast(this.#form, experiment, advice, next);
    this.#forecastOwn();
  }

  /**
   * Puts settings of the user's own in place of the suggestion.
   * @param {string[]} values
   */
  adopt(values) {
    values.forEach((value, j) => {
      this.#field(`setting.${j}`).value = value;
    });
    this.#typed();
    this.#field("setting.0").focus();
  }

  /**
   * Of surprising readings that came in a file, or that a correction has made so. Also of
   * likely slips that were kept and are built on, since one can stall the whole experiment.
   * @param {Experiment} experiment
   * @param {Advice} advice
   */
  #reminders(experiment, { entries, result }) {
    const { trials } = experiment;
    const labels = trialLabels(trials);
    const isCutShort = !["running", "budget", "converged"].includes(result.status);
    const doubted = [...trials.keys()].filter((k) => entries[k].doubts.length > 0);
    /** @type {(k: number, i: number) => boolean} */
    const isLone = (k, i) =>
      doubted.every((n) => n === k || entries[n].doubts.every((d) => d.quantity !== i || !d.slip));
    const isOpen = (/** @type {number} */ k) =>
      !trials[k].confirmed ||
      (!entries[k].unused &&
        entries[k].doubts.some(
          ({ slip, quantity }) => slip && (isCutShort || isLone(k, quantity)),
        ));
    return doubted
      .filter(isOpen)
      .slice(-MOST_REMINDERS)
      .map((k) => {
        const stakes = trials[k].confirmed
          ? "The model builds on it, so a slip would stall it. "
          : "";
        const onclick = () => this.#check(k);
        const button = element(
          "button",
          { type: "button", onclick },
          `Check ${labels[k].toLowerCase()}`,
        );
        return element(
          "p",
          {},
          `${labels[k]}: ${doubtInWords(experiment, k, entries[k].doubts[0])} ${stakes}`,
          button,
        );
      });
  }

  /** @param {string} name */
  #field(name) {
    return /** @type {HTMLInputElement} */ (this.#form.elements.namedItem(name));
  }

  #typed() {
    this.#keep({ ...typedIn(this.#form), suggested: `${this.#advice?.next?.settings}` });
    this.#showChanges();
    this.#showForecast();
  }

  /** For the settings that stand in the fields, be they the suggestion or not. */
  #showForecast() {
    const [experiment, advice] = [this.#experiment, this.#advice];
    if (this.#isOwnSetting()) this.#forecastOwn();
    else if (experiment && advice?.next) showForecast(this.#form, experiment, advice, advice.next);
  }

  #isOwnSetting() {
    return Boolean(this.#advice?.next?.settings.some((_, j) => this.#isOwn(j)));
  }

  /** @param {number} j */
  #isOwn(j) {
    return (
      Number(this.#field(`setting.${j}`).value.replace(",", ".")) !==
      this.#advice?.next?.settings[j]
    );
  }

  /** @param {Typed | undefined} draft */
  #keep(draft) {
    this.#draft = draft;
    keepDraft(`trial.${this.#id}`, draft);
  }

  /** What the trial is for, and beside each setting which way to turn it, or that it is not the one suggested. */
  #showChanges() {
    const [experiment, next] = [this.#experiment, this.#advice?.next];
    if (!experiment || !next) return;
    const purpose = this.#isOwnSetting()
      ? "a setting of your own"
      : purposeInWords(experiment, next.purpose);
    part(this.#form, "purpose").textContent = purpose;
    const before = experiment.trials.findLast(({ earlier }) => !earlier)?.settings;
    next.settings.forEach((suggested, j) => {
      const field = this.#field(`setting.${j}`);
      const remark = /** @type {Element} */ (field.closest(".applied")?.lastElementChild);
      const change = roundTo(suggested - (before?.[j] ?? suggested), Math.abs(suggested) * 1e-9);
      const isOwn = this.#isOwn(j);
      const turn = change && `${change > 0 ? "▲ up" : "▼ down"} ${amount(Math.abs(change))}`;
      remark.className = isOwn ? "own" : turn ? "turn" : "muted";
      remark.textContent = isOwn
        ? `suggested: ${amount(suggested)}`
        : turn || (before ? "as before" : "");
    });
  }
}
