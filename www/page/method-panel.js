import { defaultMethod, methods } from "../package/generated/catalog.js";
import { element, part, update } from "../site/dom.js";
import { settingFields } from "../site/fields.js";
import { findMethod, MOST_METHODS, PROMISES } from "../viewer/setup.js";

/** @import { Choice } from "../viewer/types.js" */

/** The methods to run, and the settings of the one in focus. It is built from `methods`. */
export class MethodPanel {
  #root;
  #viewer;
  #onEdit;
  /** What the rows and fields were made for. */
  #built = { rows: "", choice: /** @type {Choice | undefined} */ (undefined) };

  /**
   * @param {HTMLElement} root
   * @param {import("../viewer/viewer.js").Viewer} viewer
   * @param {(choices: Choice[]) => void} onEdit
   */
  constructor(root, viewer, onEdit) {
    this.#root = root;
    this.#viewer = viewer;
    this.#onEdit = onEdit;
    const add = part(root, "add", HTMLSelectElement);
    add.append(new Option("Compare with…", ""), ...methodOptions());
    add.onchange = () => {
      const choices = viewer.setup.methods;
      const colours = [...Array(MOST_METHODS).keys()];
      const colour = colours.find((free) => choices.every(({ colour }) => colour !== free)) ?? 0;
      onEdit([...choices, { name: add.value, settings: {}, colour }]);
      if (choices.length === 1) viewer.look({ gap: true });
      add.value = "";
    };
    // The fields have already written into the choice's settings.
    part(root, "settings").oninput = () => onEdit(viewer.setup.methods);
  }

  show() {
    const root = this.#root;
    const { methods: choices, view, sweep } = this.#viewer.setup;
    const focus = Math.min(Math.floor(view.focus / this.#runsEach()), choices.length - 1);
    const [choice, list] = [choices[focus], part(root, "choices")];
    const rows = String(choices.map(({ colour }) => colour));
    if (rows !== this.#built.rows) list.replaceChildren(...choices.map((_, k) => this.#row(k)));
    for (const [k, select] of list.querySelectorAll("select").entries()) {
      update(select, { value: choices[k].name });
    }
    for (const [k, radio] of list.querySelectorAll("input").entries()) {
      radio.checked = k === focus;
      // In a sweep the colours belong to the values.
      radio.style.color = sweep ? "var(--muted)" : `var(--series-${choices[k].colour})`;
    }
    part(root, "add", HTMLSelectElement).disabled = choices.length >= MOST_METHODS;
    if (choice !== this.#built.choice) {
      const method = findMethod(choice.name);
      const fields = settingFields(method, choice.settings);
      const promise = element("span", {}, element("b", {}, "Promise: "), method.promise);
      part(root, "summary").replaceChildren(method.summary, " ", promise);
      part(root, "settings").replaceChildren(...fields);
      const own = part(root, "own", HTMLDetailsElement);
      own.children[0].textContent = `Settings of ${method.title}`;
      own.hidden = fields.length === 0;
      own.open = choice.name !== defaultMethod || Object.keys(choice.settings).length > 0;
    }
    this.#built = { rows, choice };
  }

  #runsEach() {
    return this.#viewer.setup.sweep?.values.length || 1;
  }

  /** @param {number} index */
  #row(index) {
    const viewer = this.#viewer;
    const { methods: choices } = viewer.setup;
    const takeFocus = () => viewer.look({ focus: index * this.#runsEach() });
    const ariaLabel = index ? `Rival ${index}` : "Method";
    const select = element("select", { ariaLabel }, ...methodOptions());
    select.onchange = () => {
      const chosen = { name: select.value, settings: {}, colour: choices[index].colour };
      this.#onEdit(viewer.setup.methods.with(index, chosen));
      takeFocus();
    };
    if (choices.length === 1) return element("div", {}, select);

    const title = `Show the reasoning and settings of number ${index + 1}`;
    const radio = element("input", { type: "radio", name: "focus", title, ariaLabel: title });
    radio.onchange = takeFocus;
    const remove = element(
      "button",
      { type: "button", ariaLabel: `Remove number ${index + 1}` },
      "×",
    );
    remove.onclick = () => {
      this.#onEdit(viewer.setup.methods.toSpliced(index, 1));
      viewer.look({ focus: 0 });
      part(this.#root, "add").focus();
    };
    return element("div", {}, radio, select, remove);
  }
}

function methodOptions() {
  return [true, false].map((promises) => {
    const members = methods.filter(({ guarantee }) => PROMISES.includes(guarantee) === promises);
    const label = promises ? "Every sample safe" : "No such promise";
    return element(
      "optgroup",
      { label },
      ...members.map(({ name, title }) => new Option(title, name)),
    );
  });
}
