// The form that describes an experiment. Its fields are named by their path in a `Setup`.
import { element, part } from "../site/dom.js";
import { figure } from "../site/numbers.js";
import { checkSetup, MAX_COLUMNS, MAX_NAME } from "./experiment.js";
import {
  attempt,
  input,
  keepDraft,
  optionalNumber,
  readDraft,
  requiredNumber,
  typedIn,
} from "./forms.js";
import { amount } from "./words.js";

/** @import { Experiment, Setup } from "./experiment.js" */
/** @import { Typed } from "./forms.js" */
/** @typedef {"settings" | "quantities"} List */

/** Each row's fields, with their labels and what an empty one shows. */
const FIELDS = {
  settings: {
    name: ["Name", ""],
    unit: ["Unit", ""],
    lowest: ["Lowest", ""],
    highest: ["Highest", ""],
    step: ["Dial step", "fine"],
    start: ["Safe value", ""],
  },
  quantities: {
    name: ["Name", ""],
    unit: ["Unit", ""],
    atLeast: ["Limit: at least (≥)", "none"],
    atMost: ["Limit: at most (≤)", "none"],
    noise: ["Noise", "unknown"],
  },
  constants: { slope: ["Slope L", "unknown"], curvature: ["Curvature M", "unknown"] },
};
/** @type {List[]} */
const LISTS = ["settings", "quantities"];
const NOUNS = { settings: "Setting", quantities: "Quantity" };

/** @type {Typed} */
const BLANK = {
  "settings.0.name": "",
  "quantities.0.name": "",
  "quantities.1.name": "",
  "goal.maximize": "yes",
  "goal.quantity": "0",
  maxTrials: "100",
  risk: "1",
};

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
    part(this.#form, "constants").replaceChildren(
      ...indices.map((i) =>
        element(
          "fieldset",
          { className: "row constants" },
          element("legend", {}),
          ...labelled(typed, `quantities.${i}`, FIELDS.constants),
          element("p", { className: "muted" }),
        ),
      ),
    );
    this.#field("goal.quantity").replaceChildren(...indices.map((i) => new Option("", `${i}`)));
    for (const name of ["name", "goal.maximize", "goal.quantity", "maxTrials", "risk"]) {
      this.#field(name).value = typed[name] ?? "";
    }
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
    [...part(this.#form, "constants").children].forEach((row, i) => {
      const name = typed[`quantities.${i}.name`].trim() || `Quantity ${i + 1}`;
      this.#field("goal.quantity").children[i].textContent = name;
      row.children[0].textContent = name;
      row.children[3].textContent = explainConstants(typed, i);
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
    const field = input(name, typed[name], { placeholder, maxLength: MAX_NAME });
    return element("label", {}, label, field);
  });
}

/**
 * @param {Typed} typed
 * @param {List} list
 */
function countRows(typed, list) {
  let count = 0;
  while (`${list}.${count}.name` in typed) count += 1;
  return count;
}

/**
 * @param {Typed} typed
 * @param {List} list
 * @param {number} removed
 * @returns {Typed}
 */
function withoutRow(typed, list, removed) {
  const moved = (/** @type {string} */ k) => (Number(k) > removed ? `${Number(k) - 1}` : k);
  const kept = Object.entries(typed).flatMap(([name, value]) => {
    const [head, k, key] = name.split(".");
    if (name === "goal.quantity" && list === "quantities") {
      return value === `${removed}` ? [] : [[name, moved(value)]];
    }
    if (head !== list) return [[name, value]];
    return Number(k) === removed ? [] : [[`${head}.${moved(k)}.${key}`, value]];
  });
  return Object.fromEntries(kept);
}

/**
 * @param {Setup} setup
 * @returns {Typed}
 */
function asTyped({ name, settings, quantities, goal, maxTrials, risk }) {
  const rows = Object.entries({ settings, quantities }).flatMap(([list, items]) =>
    items.flatMap((item, k) =>
      Object.entries(item).map(([key, value]) => [`${list}.${k}.${key}`, `${value ?? ""}`]),
    ),
  );
  return {
    ...Object.fromEntries(rows),
    name,
    "goal.maximize": goal.maximize ? "yes" : "",
    "goal.quantity": `${goal.quantity}`,
    maxTrials: `${maxTrials}`,
    risk: amount(100 * risk),
  };
}

/**
 * Reads the fields of one row.
 * @param {Typed} typed
 * @param {List} list
 * @param {number} k
 */
function rowReader(typed, list, k) {
  const [name, unit] = ["name", "unit"].map((key) => typed[`${list}.${k}.${key}`].trim());
  /** @type {Record<string, string[]>} */
  const fields = { ...FIELDS[list], ...FIELDS.constants };
  /** @type {(key: string) => [Typed, string, { name: string, unit: string }]} */
  const about = (key) => [
    typed,
    `${list}.${k}.${key}`,
    { name: `${name || `${NOUNS[list]} ${k + 1}`}, “${fields[key][0]}”`, unit },
  ];
  return {
    named: { name, unit },
    required: (/** @type {string} */ key) => requiredNumber(...about(key)),
    optional: (/** @type {string} */ key) => optionalNumber(...about(key)),
  };
}

/**
 * @param {Typed} typed
 * @param {List} list
 */
function rowReaders(typed, list) {
  return Array.from({ length: countRows(typed, list) }, (_, k) => rowReader(typed, list, k));
}

/** @param {Typed} typed */
function readSetup(typed) {
  const setup = {
    name: typed.name.trim(),
    settings: rowReaders(typed, "settings").map(({ named, required, optional }) => ({
      ...named,
      lowest: required("lowest"),
      highest: required("highest"),
      step: optional("step"),
      start: required("start"),
    })),
    quantities: rowReaders(typed, "quantities").map(({ named, optional }) => ({
      ...named,
      atLeast: optional("atLeast"),
      atMost: optional("atMost"),
      noise: optional("noise"),
      slope: optional("slope"),
      curvature: optional("curvature"),
    })),
    goal: { quantity: Number(typed["goal.quantity"]), maximize: typed["goal.maximize"] === "yes" },
    maxTrials: requiredNumber(typed, "maxTrials", { name: "Trials at most" }),
    risk: requiredNumber(typed, "risk", { name: "Accepted risk", unit: "%" }) / 100,
  };
  checkSetup({ ...setup, practice: false });
  return setup;
}

/**
 * What quantity i's constants claim, setting by setting.
 * @param {Typed} typed
 * @param {number} i
 */
function explainConstants(typed, i) {
  try {
    const { named, optional } = rowReader(typed, "quantities", i);
    const [slope, curvature] = [optional("slope"), optional("curvature")];
    const size = (/** @type {number} */ value) => `${figure(value, 3)} ${named.unit}`.trim();
    const rates = (/** @type {number} */ change) =>
      rowReaders(typed, "settings").flatMap(({ named: { name, unit }, required }) => {
        const range = required("highest") - required("lowest");
        return range > 0 ? [`${size(change / range)} per ${unit || "unit"} of ${name}`] : [];
      });
    const claims = [
      slope !== null && `It changes by at most ${rates(slope).join(", or ")}.`,
      curvature !== null &&
        `Over a whole range, it bows at most ${size(curvature / 8)} away from a straight line.`,
    ];
    return claims.filter(Boolean).join(" ");
  } catch {
    // Some field is still being typed.
    return "";
  }
}
