// The forecast for a setting of the user's own, before it is run.
import { part } from "../site/dom.js";
import { ask } from "./ask-worker.js";
import { coalesced, entryRow, input, typedIn, typedSettings } from "./forms.js";
import { showForecast } from "./gauge.js";

/** @import { Experiment } from "./experiment.js" */
/** @import { Advice } from "./types.js" */

/** @typedef {{ experiment: Experiment, advice: Advice }} Advised */

/**
 * Returns a function that shows the forecast for the settings in a form, or what is wrong with them.
 * @param {HTMLFormElement} form
 * @param {() => Advised | undefined} current Undefined if none is wanted any more.
 */
export function forecaster(form, current) {
  return coalesced(async () => {
    const [shown, typed] = [current(), typedIn(form)];
    if (!shown) return;
    const { experiment, advice } = shown;
    const forecast = await (async () =>
      ask("whatIf", experiment, typedSettings(typed, experiment)))().catch((error) => ({
      ranges: [],
      reason: error.message,
    }));
    if (current()?.advice === advice) showForecast(form, experiment, advice, forecast);
  });
}

export class WhatIfCard {
  #form;
  #refresh;
  /** @type {Advised | undefined} */
  #shown;
  /** What the fields were made for. What is typed in them stays while that does. */
  #subject = "";
  #isEdited = false;

  /**
   * @param {HTMLDetailsElement} card
   * @param {(values: string[]) => void} adopt
   */
  constructor(card, adopt) {
    const form = /** @type {HTMLFormElement} */ (card.querySelector("form"));
    this.#form = form;
    this.#refresh = forecaster(form, () => (card.open ? this.#shown : undefined));
    card.addEventListener("toggle", this.#refresh);
    form.addEventListener("input", () => {
      this.#isEdited = true;
      this.#refresh();
    });
    form.addEventListener("submit", (event) => event.preventDefault());
    part(form, "adopt").addEventListener("click", () => adopt(Object.values(typedIn(form))));
  }

  /**
   * @param {string} id
   * @param {Experiment} experiment
   * @param {Advice} advice
   */
  show(id, experiment, advice) {
    if (advice === this.#shown?.advice) return;
    this.#shown = { experiment, advice };
    const subject = JSON.stringify([id, experiment.settings]);
    if (subject !== this.#subject || !this.#isEdited) {
      [this.#subject, this.#isEdited] = [subject, false];
      const rows = experiment.settings.map((setting, j) => {
        const value = advice.best?.settings[j] ?? setting.start;
        const ariaLabel = `What if ${setting.name} ${setting.unit}`.trim();
        return entryRow(setting, input(`setting.${j}`, `${value}`, { ariaLabel }));
      });
      part(this.#form, "imagined").replaceChildren(...rows);
    }
    part(this.#form, "adopt").hidden = !advice.next;
    this.#refresh();
  }
}
