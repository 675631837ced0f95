import { defaultMethod, methods } from "../package/generated/catalog.js";
import { part } from "../site/dom.js";
import { settingFields } from "../site/fields.js";

/** The choice of method and its settings, built from `methods`. */
export class MethodPanel {
  #root;
  #select;
  #settings = {};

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
    this.#settings = {};
    part(this.#root, "settings").replaceChildren(...settingFields(method, this.#settings));
  }

  get options() {
    return { method: this.#select.value, settings: this.#settings };
  }
}
