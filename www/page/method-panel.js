import { defaultMethod, methods } from "../package/generated/catalog.js";
import { element, part } from "./dom.js";

/** The choice of method and its settings, built from `methods`. */
export class MethodPanel {
  #root;
  #select;
  /** @type {Map<string, HTMLInputElement | HTMLSelectElement>} */
  #controls = new Map();

  /**
   * @param {ParentNode} root
   * @param {() => void} onEdit
   */
  constructor(root, onEdit) {
    this.#root = root;
    this.#select = part(root, "method", HTMLSelectElement);
    this.#select.append(...methods.map(({ name, title }) => new Option(title, name)));
    this.#select.onchange = () => {
      this.choose(this.#select.value);
      onEdit();
    };
    part(root, "settings").oninput = onEdit;
  }

  /** @param {string} [name] */
  choose(name = defaultMethod) {
    const method = methods.find((method) => method.name === name) ?? methods[0];
    this.#select.value = method.name;
    part(this.#root, "summary").textContent = `${method.summary} ${method.promise}`;
    this.#controls.clear();
    const fields = Object.entries(method.settings).map(([key, setting]) => {
      const control = controlFor(setting);
      this.#controls.set(key, control);
      return field(setting.symbol, setting.description, control);
    });
    part(this.#root, "settings").replaceChildren(...fields);
  }

  /** As options of a run. What is no number goes on as text, for the core to explain. */
  get options() {
    const filled = [...this.#controls].filter(([, control]) => control.value.trim() !== "");
    const settings = filled.map(([key, { value }]) => {
      const number = Number(value.replaceAll("−", "-"));
      return [key, Number.isNaN(number) ? value : number];
    });
    return { method: this.#select.value, settings: Object.fromEntries(settings) };
  }
}

/** @param {import("../package/types.js").Setting} setting */
function controlFor(setting) {
  if (setting.kind !== "choice") return textInput(String(setting.default ?? "auto"));
  const select = document.createElement("select");
  select.append(...setting.choices.map((choice) => new Option(choice)));
  select.value = setting.default;
  return select;
}

/** @param {string} placeholder */
export function textInput(placeholder) {
  return element("input", { type: "text", placeholder, spellcheck: false, autocomplete: "off" });
}

/**
 * @param {string} symbol
 * @param {string} description
 * @param {HTMLElement} control
 */
export function field(symbol, description, control) {
  return element(
    "label",
    {},
    element("b", {}, symbol),
    " ",
    element("span", {}, description),
    control,
  );
}
