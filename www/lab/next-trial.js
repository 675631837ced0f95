// The card that says what to try, and takes the readings.
import { element, part } from "../site/dom.js";
import { isLimited, newTrial } from "./experiment.js";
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
import { expectation } from "./gauge.js";
import { measure } from "./practice.js";
import { amount, breaches, roundTo } from "./words.js";

/** @import { Advice } from "./adviser.js" */
/** @import { Experiment, Trial } from "./experiment.js" */
/** @import { Typed } from "./forms.js" */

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

  /**
   * @param {HTMLFormElement} form
   * @param {(trial: Trial, stored: () => void) => Promise<void>} record
   */
  constructor(form, record) {
    this.#form = form;
    /** @type {(action: (experiment: Experiment, typed: Typed) => unknown) => (event: Event) => void} */
    const handler = (action) => (event) => {
      event.preventDefault();
      const experiment = this.#experiment;
      if (experiment) attempt(part(form, "next-fault"), () => action(experiment, typedIn(form)));
    };
    /** @type {(read: typeof typedReadings) => (event: Event) => void} */
    const recording = (read) =>
      handler(async (experiment, typed) => {
        const trial = newTrial(typedSettings(typed, experiment), read(typed, experiment));
        await record(trial, () => this.#keep(undefined));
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
   * @param {Advice} advice
   */
  show(id, experiment, advice) {
    if (advice === this.#advice) return;
    const { next, result, news } = advice;
    if (id !== this.#id) this.#draft = readDraft(`trial.${id}`);
    [this.#id, this.#experiment, this.#advice] = [id, experiment, advice];
    // Readings stay with the settings at which they were taken, whatever is suggested now.
    const { suggested, ...typed } = this.#draft ?? {};
    const hasReading = Object.keys(typed).some((name) => name.startsWith("reading") && typed[name]);
    if (!hasReading && suggested !== `${next?.settings}`) this.#draft = undefined;
    const at = (/** @type {string} */ name) => part(this.#form, name);
    const last = experiment.trials.at(-1);
    const warnings = [...(last && !last.earlier ? breaches(experiment, last) : []), ...news];
    at("warnings").replaceChildren(...warnings.map((text) => element("p", {}, text)));
    at("next-title").textContent = next
      ? `Trial ${result.samples + 1} of at most ${experiment.maxTrials}`
      : "No further trial";
    at("ending").textContent = next ? "" : `${result.message} ${REMEDIES[result.status] ?? ""}`;
    at("trial").hidden = !next;
    at("next-fault").hidden = true;
    if (!next) return;

    const digits = Math.max(...next.settings.map((value) => `${value}`.length));
    this.#form.style.setProperty("--digits", `${digits}`);
    at("reason").textContent = next.reason;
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
    const gauges = experiment.quantities.flatMap((quantity, i) =>
      isLimited(quantity) ? [expectation(experiment, i, next.ranges[i])] : [],
    );
    at("expected").replaceChildren(...gauges);
    at("expected").hidden = !next.ranges.flat().some(Number.isFinite);
    this.#showChanges();
  }

  /** @param {string} name */
  #field(name) {
    return /** @type {HTMLInputElement} */ (this.#form.elements.namedItem(name));
  }

  #typed() {
    this.#keep({ ...typedIn(this.#form), suggested: `${this.#advice?.next?.settings}` });
    this.#showChanges();
  }

  /** @param {Typed | undefined} draft */
  #keep(draft) {
    this.#draft = draft;
    keepDraft(`trial.${this.#id}`, draft);
  }

  /** Beside each setting: which way to turn it, or that it is not the one suggested. */
  #showChanges() {
    const before = this.#experiment?.trials.findLast(({ earlier }) => !earlier)?.settings;
    this.#advice?.next?.settings.forEach((suggested, j) => {
      const field = this.#field(`setting.${j}`);
      const remark = /** @type {Element} */ (field.closest(".applied")?.lastElementChild);
      const change = roundTo(suggested - (before?.[j] ?? suggested), Math.abs(suggested) * 1e-9);
      const isOwn = Number(field.value.replace(",", ".")) !== suggested;
      const turn = change && `${change > 0 ? "▲ up" : "▼ down"} ${amount(Math.abs(change))}`;
      remark.className = isOwn ? "own" : turn ? "turn" : "muted";
      remark.textContent = isOwn
        ? `suggested: ${amount(suggested)}`
        : turn || (before ? "as before" : "");
    });
  }
}
