import { element, part, update } from "../site/dom.js";
import { field, textInput } from "../site/fields.js";
import { figure, readNumber } from "../site/numbers.js";
import { BOUNDS, findConstant, hasTypedBounds, withConstant } from "../viewer/constants.js";

/** @import { Setup } from "../viewer/types.js" */

const CONSTANTS = [
  ["constants", "lipschitz", "L", "Bound on each function’s slope", "auto"],
  ["constants", "smoothness", "M", "Bound on each function’s curvature", "auto"],
  ["options", "noise", "σ", "Simulated noise on each reading", "none"],
];
const OPTIONS = [
  ["risk", "δ", "Accepted risk under noise", "0.01"],
  ["maxSamples", "N", "Most samples", "auto"],
  ["target", "f", "Stop at this objective", "none"],
  ["seed", "#", "Seed of all randomness", "0"],
];
const SWEEP_FACTORS = [1, 3, 10, 30, 100];

/** Fields for what all runs share. Those for L, M and noise show and rewrite lines of the text. */
export class RunFields {
  /** @type {Map<HTMLInputElement | HTMLSelectElement, (setup: Setup) => unknown>} */
  #readers = new Map();
  #valuesRow;
  #root;

  /**
   * @param {HTMLElement} root
   * @param {(change: (setup: Setup) => Partial<Setup>) => void} edit
   */
  constructor(root, edit) {
    this.#root = root;
    for (const [place, keyword, symbol, description, placeholder] of CONSTANTS) {
      const input = textInput(placeholder);
      const values = () => input.value.replace(/[#;]/g, "").trim();
      input.oninput = () => edit(({ text }) => ({ text: withConstant(text, keyword, values()) }));
      this.#readers.set(input, ({ text }) => findConstant(text, keyword)?.values);
      part(root, place).append(field(symbol, description, input));
    }
    for (const [key, symbol, description, placeholder] of OPTIONS) {
      const input = textInput(placeholder);
      input.oninput = () =>
        edit(({ options: { [key]: _, ...options } }) => {
          if (input.value.trim()) options[key] = readNumber(input.value) ?? input.value;
          return { options };
        });
      this.#readers.set(input, ({ options }) => options[key]);
      part(root, "options").append(field(symbol, description, input));
    }

    const names = { "": "none", lipschitz: "over L", smoothness: "over M" };
    const options = Object.entries(names).map(([value, name]) => new Option(name, value));
    const [swept, values] = [element("select", {}, ...options), textInput("")];
    swept.onchange = () => edit(({ text }) => ({ sweep: firstSweep(text, swept.value) }));
    values.oninput = () =>
      edit(({ sweep }) => ({ sweep: sweep && { ...sweep, values: readList(values.value) } }));
    this.#readers.set(swept, ({ sweep }) => sweep?.constant);
    this.#readers.set(values, ({ sweep }) => sweep?.values.map((value) => value ?? "?").join(" "));
    this.#valuesRow = Object.assign(field("", "Values", values), { className: "wide" });
    part(root, "constants").append(
      field("", "Sweep: one run for each value", swept),
      this.#valuesRow,
    );
  }

  /**
   * @param {Setup} setup
   * @param {boolean} isNew If not, a field that is being typed in is left alone.
   */
  show(setup, isNew) {
    for (const [control, read] of this.#readers) {
      if (isNew || !control.matches(":focus"))
        update(control, { value: String(read(setup) ?? "") });
    }
    this.#valuesRow.hidden = !setup.sweep;
    if (!isNew) return;
    part(this.#root, "shared", HTMLDetailsElement).open = Object.keys(setup.options).length > 0;
    part(this.#root, "bounds", HTMLDetailsElement).open =
      hasTypedBounds(setup.text) || Boolean(setup.sweep);
  }

  /**
   * An empty field shows the largest constant in use.
   * @param {import("../package/types.js").Result} [result]
   */
  showResult(result) {
    const { constants = [] } = result ?? {};
    const inputs = part(this.#root, "constants").querySelectorAll("input");
    for (const [k, key] of BOUNDS.entries()) {
      const largest = constants.reduce((most, own) => Math.max(most, own[key] ?? -1), -1);
      const unknown = result && !constants.length ? "unused" : "auto";
      const placeholder =
        largest >= 0 && largest < Infinity ? `auto ${figure(largest, 2)}` : unknown;
      update(inputs[k], { placeholder });
    }
  }
}

/**
 * From the text's own value upward, as in figures 3.2 and 3.3 of Guo’s thesis.
 * @param {string} text
 * @param {string} constant
 * @returns {Setup["sweep"]}
 */
function firstSweep(text, constant) {
  if (constant !== "lipschitz" && constant !== "smoothness") return null;
  const own = readNumber(findConstant(text, constant)?.values ?? "") || 1;
  return { constant, values: SWEEP_FACTORS.map((factor) => Number((own * factor).toPrecision(6))) };
}

/**
 * A comma parts numbers only before a space, since "0,5" has two meanings.
 * @param {string} text
 */
function readList(text) {
  const entries = text.split(/[,;]?(?:\s+|$)|;/).filter(Boolean);
  return entries.slice(0, 100).map((entry) => readNumber(entry) ?? null);
}
