// The form that describes an experiment.
import { element, part } from "../site/dom.js";
import { MAX_COLUMNS, MAX_NAME } from "./experiment.js";
import { attempt, input, keepDraft, readDraft, typedIn } from "./forms.js";
import {
  asTyped,
  BLANK,
  countRows,
  explainConstants,
  FIELDS,
  LISTS,
  NOUNS,
  readSetup,
  withoutRow,
} from "./setup-fields.js";

/** @import { Experiment, Setup } from "./experiment.js" */
/** @import { Typed } from "./forms.js" */
/** @import { List } from "./setup-fields.js" */

/** @type {[keyof typeof FIELDS, List][]} The folded parts that have a row for each of a list. */
const FOLDED = [
  ["moves", "settings"],
  ["possible", "quantities"],
  ["drift", "quantities"],
  ["constants", "quantities"],
];
const SINGLE = [
  "name",
  "goal.maximize",
  "goal.quantity",
  "maxTrials",
  "risk",
  "mixtureTotal",
  "rules",
  "caution",
];

export class SetupForm {
  #form;
  #draftKey = "";
  /** Trials have a value for each row, so rows can no longer come or go. */
  #isLocked = false;

  /**
   * @param {HTMLFormElement} form
   * @param {{ save: (setup: Omit<Setup, "practice">) => Promise<void>, close: () => void }} actions
   */
  constructor(form, { save, close }) {
    this.#form = form;
    const finish = () => {
      keepDraft(this.#draftKey);
      close();
    };
    form.addEventListener("input", () => this.#changed());
    part(form, "cancel").addEventListener("click", finish);
    form.addEventListener("submit", (event) => {
      event.preventDefault();
      attempt(part(form, "setup-fault"), () => save(readSetup(typedIn(form))).then(finish));
    });
    for (const list of LISTS) {
      form.querySelector(`[data-add="${list}"]`)?.addEventListener("click", () => {
        const field = `${list}.${countRows(typedIn(form), list)}.name`;
        this.#fill({ ...typedIn(form), [field]: "" });
        this.#field(field).focus();
      });
    }
  }

  /**
   * @param {string} id The experiment's, or "new".
   * @param {Experiment} [experiment]
   */
  open(id, experiment) {
    this.#draftKey = `setup.${id}`;
    this.#isLocked = Boolean(experiment?.practice || experiment?.trials.length);
    part(this.#form, "setup-fault").hidden = true;
    const [draft, stored] = [readDraft(this.#draftKey), experiment ? asTyped(experiment) : BLANK];
    const isResized = LISTS.some(
      (list) => countRows(draft ?? {}, list) !== countRows(stored, list),
    );
    this.#fill(draft && !(this.#isLocked && isResized) ? draft : stored);
    // What is in use is not folded away.
    for (const details of this.#form.querySelectorAll("details")) {
      const fields = /** @type {HTMLInputElement[]} */ ([...details.querySelectorAll("[name]")]);
      details.open = fields.some((field) =>
        field.type === "checkbox" ? field.checked : field.value,
      );
    }
    this.#field("name").focus();
  }

  /** @param {string} name */
  #field(name) {
    return /** @type {HTMLInputElement} */ (this.#form.querySelector(`[name="${name}"]`));
  }

  /** @param {Typed} typed */
  #fill(typed) {
    for (const list of LISTS) {
      const count = countRows(typed, list);
      const rows = Array.from({ length: count }, (_, k) => this.#row(typed, list, k, count));
      part(this.#form, list).replaceChildren(...rows);
      const adder = /** @type {HTMLElement} */ (this.#form.querySelector(`[data-add="${list}"]`));
      adder.hidden = this.#isLocked || count >= MAX_COLUMNS;
    }
    const indices = [...Array(countRows(typed, "quantities")).keys()];
    for (const [group, list] of FOLDED) {
      const row = (/** @type {unknown} */ _, /** @type {number} */ k) =>
        element(
          "fieldset",
          { className: "row folded" },
          element("legend", {}),
          ...labelled(typed, `${list}.${k}`, FIELDS[group]),
          element("p", { className: "muted" }),
        );
      part(this.#form, group).replaceChildren(
        ...Array.from({ length: countRows(typed, list) }, row),
      );
    }
    this.#field("goal.quantity").replaceChildren(...indices.map((i) => new Option("", `${i}`)));
    for (const name of SINGLE) this.#field(name).value = typed[name] ?? "";
    this.#field("track").checked = Boolean(typed.track);
    this.#changed();
  }

  /**
   * @param {Typed} typed
   * @param {List} list
   * @param {number} k
   * @param {number} count
   */
  #row(typed, list, k, count) {
    const title = `${NOUNS[list]} ${k + 1}`;
    const remove = element("button", { type: "button", ariaLabel: `Remove ${title}` }, "×");
    remove.hidden = this.#isLocked || count === 1;
    remove.addEventListener("click", () => {
      this.#fill(withoutRow(typedIn(this.#form), list, k));
      this.#field(`${list}.${Math.max(0, k - 1)}.name`).focus();
    });
    const legend = element("legend", { className: "unseen" }, title);
    const fields = labelled(typed, `${list}.${k}`, FIELDS[list]);
    return element("fieldset", { className: "row" }, legend, ...fields, remove);
  }

  /** Keeps the draft, and whatever repeats a name or explains a constant. */
  #changed() {
    const typed = typedIn(this.#form);
    keepDraft(this.#draftKey, typed);
    /** @type {(list: List, k: number) => string} */
    const nameOf = (list, k) => typed[`${list}.${k}.name`].trim() || `${NOUNS[list]} ${k + 1}`;
    for (const [group, list] of FOLDED) {
      [...part(this.#form, group).children].forEach(({ children }, k) => {
        children[0].textContent = nameOf(list, k);
        const isFactor = group === "moves" && typed[`settings.${k}.logScale`];
        const remark = isFactor ? "On a log scale the largest change is a factor, such as 2." : "";
        children[children.length - 1].textContent =
          group === "constants" ? explainConstants(typed, k) : remark;
      });
    }
    [...this.#field("goal.quantity").children].forEach((option, i) => {
      option.textContent = nameOf("quantities", i);
    });
  }
}

/**
 * @param {Typed} typed
 * @param {string} path
 * @param {Record<string, string[]>} fields
 */
function labelled(typed, path, fields) {
  return Object.entries(fields).map(([key, [label, placeholder]]) => {
    const name = `${path}.${key}`;
    if (placeholder === undefined) {
      const box = element("input", { type: "checkbox", name, checked: Boolean(typed[name]) });
      return element("label", { className: "tick" }, box, label);
    }
    const field = input(name, typed[name], { placeholder, maxLength: MAX_NAME });
    return element("label", {}, label, field);
  });
}
