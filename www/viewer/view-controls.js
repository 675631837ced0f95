import { element, part, update } from "../site/dom.js";

/** @import { Attempt } from "./attempt.js" */
/** @import { View } from "./types.js" */

/** The bars above the pictures. */
export class ViewControls {
  #root;
  #onChange;
  #axes;
  #shown = "";
  #listed = { pictures: "", variables: "" };

  /**
   * @param {HTMLElement} root
   * @param {(change: Partial<View>) => void} onChange
   */
  constructor(root, onChange) {
    this.#root = root;
    this.#onChange = onChange;
    this.#axes = [...part(root, "plane").querySelectorAll("select")];
    const [gap, against] = ["gap", "against"].map((name) => part(root, name, HTMLSelectElement));
    gap.onchange = () => onChange({ gap: gap.value === "gap" });
    against.onchange = () => onChange({ against: /** @type {View["against"]} */ (against.value) });
    part(root, "fit").onclick = () => onChange({ zoom: null, follow: false });
  }

  /**
   * @param {Attempt} attempt
   * @param {View} view
   * @param {number[]} variables Those on the map.
   */
  show(attempt, view, variables) {
    const root = this.#root;
    const isSlice = view.picture === "map" && attempt.free.length > 2;
    const { picture, follow, blind, gap, against } = view;
    const listed = this.#list(attempt, isSlice);
    const shown = String([listed, picture, follow, blind, gap, against, variables]);
    if (shown === this.#shown) return;
    this.#shown = shown;
    for (const tab of part(root, "tabs").querySelectorAll("button")) {
      tab.ariaPressed = String(tab.value === view.picture);
    }
    part(root, "map-tools").hidden = picture !== "map" && picture !== "pair";
    part(root, "plane").hidden = !isSlice;
    for (const [k, select] of this.#axes.entries()) {
      select.value = String(variables[k]);
      select.onchange = () => {
        const chosen = Number(select.value);
        const isSwap = chosen === variables[1 - k];
        const plane = isSwap ? variables.toReversed() : variables.with(k, chosen);
        this.#onChange({ variables: plane, zoom: null });
      };
    }
    update(part(root, "follow"), {
      hidden: picture === "pair",
      ariaPressed: String(follow),
      onclick: () => this.#onChange({ follow: !follow, zoom: null }),
    });
    part(root, "blind").ariaPressed = String(blind);
    part(root, "blind").onclick = () => this.#onChange({ blind: !blind });
    part(root, "gap", HTMLSelectElement).value = view.gap ? "gap" : "objective";
    part(root, "against", HTMLSelectElement).value = view.against;
  }

  /**
   * Renews the choices only if they differ, since one of them may have the focus.
   * @param {Attempt} attempt
   * @param {boolean} isSlice
   */
  #list({ pictures, free, problem }, isSlice) {
    const names = isSlice ? free.map((j) => problem.variables[j]) : [];
    const listed = { pictures: String([...pictures]), variables: String([names, free]) };
    if (listed.pictures !== this.#listed.pictures) {
      const tabs = [...pictures].map(([value, title]) => {
        const onclick = () => this.#onChange({ picture: value });
        return element("button", { type: "button", value, onclick }, title);
      });
      part(this.#root, "tabs").replaceChildren(...tabs);
    }
    if (listed.variables !== this.#listed.variables) {
      for (const select of this.#axes) {
        select.replaceChildren(...names.map((name, k) => new Option(name, String(free[k]))));
      }
    }
    this.#listed = listed;
    return Object.values(listed);
  }
}
