// The card that shows the model. It is drawn after the advice, and never holds that up.
import { part } from "../site/dom.js";
import { ask } from "./ask-worker.js";
import { coalesced } from "./forms.js";
import { mapPlot, mostMoved } from "./plots/map.js";
import { slicePlots } from "./plots/slices.js";

/** @import { Experiment } from "./experiment.js" */
/** @import { Advice } from "./types.js" */

/** With more plots than this, one quantity is shown at a time. */
const MOST_PLOTS = 24;

export class ModelCard {
  #card;
  /** @type {{ id: string, experiment: Experiment, advice: Advice } | undefined} */
  #shown;
  /** @type {[across: number, up: number] | undefined} As the user has chosen it. */
  #chosen;
  #redraw = coalesced(() => this.#draw());

  /** @param {HTMLElement} card */
  constructor(card) {
    this.#card = card;
    card.addEventListener("change", ({ target }) => {
      const [across, up] = ["across", "up"].map((name) => Number(this.#select(name).value));
      const before = this.pair;
      if (target !== this.#select("shown") && before) {
        this.#chosen = across === up ? [before[1], before[0]] : [across, up];
      }
      this.#redraw();
    });
  }

  /** The settings of the map, if there are two. */
  get pair() {
    return this.#chosen ?? (this.#shown && mostMoved(this.#shown.experiment, this.#shown.advice));
  }

  /**
   * @param {string} id
   * @param {Experiment} experiment
   * @param {Advice} advice
   */
  show(id, experiment, advice) {
    if (advice === this.#shown?.advice) return;
    const { settings, quantities, goal } = experiment;
    const isSame = id === this.#shown?.id && experiment.trials.length > 0;
    const before = isSame ? this.#select("shown").value : "";
    if (!isSame) {
      this.#chosen = undefined;
      for (const name of ["slices", "map"]) part(this.#card, name).replaceChildren();
    }
    this.#shown = { id, experiment, advice };
    /** @type {(items: { name: string }[]) => HTMLOptionElement[]} */
    const options = (items) => items.map(({ name }, k) => new Option(name, `${k}`));
    for (const name of ["across", "up"]) this.#select(name).replaceChildren(...options(settings));
    const [chooser, fits] = [
      this.#select("shown"),
      settings.length * quantities.length <= MOST_PLOTS,
    ];
    chooser.replaceChildren(
      ...(fits ? [new Option("All quantities", "all")] : []),
      ...options(quantities),
    );
    chooser.value = before;
    chooser.value ||= fits ? "all" : `${goal.quantity}`;
    part(this.#card, "no-model").hidden = advice.hasModel;
    chooser.hidden = part(this.#card, "slices").hidden = !advice.hasModel;
    part(this.#card, "map-part").hidden = !(advice.hasModel && this.pair);
    this.#showPair();
    this.#redraw();
  }

  /** @param {string} name */
  #select(name) {
    return part(this.#card, name, HTMLSelectElement);
  }

  #showPair() {
    [this.#select("across").value, this.#select("up").value] = (this.pair ?? [0, 0]).map(String);
  }

  async #draw() {
    const [shown, pair] = [this.#shown, this.pair];
    if (!shown?.advice.hasModel) return;
    const { experiment, advice } = shown;
    this.#showPair();
    this.#card.ariaBusy = "true";
    try {
      const slices = await ask("slices", experiment);
      if (shown !== this.#shown) return;
      const chosen = this.#select("shown").value;
      const quantities = chosen === "all" ? [...experiment.quantities.keys()] : [Number(chosen)];
      part(this.#card, "slices").replaceChildren(
        ...slicePlots(experiment, advice, slices, quantities),
      );
      const map = pair && (await mapPlot(experiment, advice, pair));
      if (map && shown === this.#shown) part(this.#card, "map").replaceChildren(map);
    } catch (error) {
      part(this.#card, "slices").replaceChildren(
        `The model cannot be shown. ${/** @type {Error} */ (error).message}`,
      );
    } finally {
      this.#card.ariaBusy = "false";
    }
  }
}
