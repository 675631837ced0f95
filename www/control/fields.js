// Number fields, each bound to one entry of the set-up.
import { element } from "../site/dom.js";
import { textInput } from "../site/fields.js";
import { readNumber } from "../site/numbers.js";

/**
 * @typedef {object} Look
 * @property {string} label
 * @property {string} [of] The signal's name, for a screen reader.
 * @property {string} [empty] What an empty field means.
 * @property {string} [help]
 *
 * @typedef {{ low: number, high: number, isLog?: boolean, isWhole?: boolean, idle?: number }} Range
 *   `idle` is where the slider stands while the field is empty.
 */

const POSITIONS = 200;

/**
 * @template {object} Owner
 * @param {Owner} owner
 * @param {keyof Owner} key
 * @param {Look} look
 */
export function numberField(owner, key, look) {
  return element(
    "label",
    { className: "small", title: look.help ?? "" },
    element("span", {}, look.label),
    boundInput(owner, key, look),
  );
}

/**
 * @template {object} Owner
 * @param {Owner} owner
 * @param {keyof Owner} key
 * @param {Look} look
 * @param {Range} range
 */
export function sliderField(owner, key, look, { low, high, isLog, isWhole, idle = low }) {
  const text = boundInput(owner, key, look);
  const scale = isLog ? Math.log10 : Number;
  const step = isWhole ? 1 : isLog ? 0.05 : roundStep((high - low) / POSITIONS);
  const [min, max] = [
    Math.floor(scale(low) / step + 1e-6) * step,
    Math.ceil(scale(high) / step - 1e-6) * step,
  ];
  const slider = element("input", { type: "range", ariaLabel: `${text.ariaLabel}, slider` });
  Object.assign(slider, { min: min.toPrecision(12), max: max.toPrecision(12), step });
  const follow = () => {
    const value = readNumber(text.value);
    slider.valueAsNumber = Math.max(min, scale(Math.max(value ?? idle, low)));
    slider.ariaValueText = text.value || look.empty || "";
    slider.classList.toggle("idle", value === undefined);
  };
  slider.oninput = () => {
    const value = isLog
      ? (10 ** slider.valueAsNumber).toPrecision(2)
      : slider.valueAsNumber.toPrecision(12);
    text.value = String(Number(value));
    text.dispatchEvent(new Event("input"));
  };
  text.addEventListener("input", follow);
  follow();
  return element(
    "div",
    { className: "slider", title: look.help ?? "" },
    element("span", {}, look.label),
    slider,
    text,
  );
}

/**
 * @template {object} Owner
 * @param {Owner} owner
 * @param {keyof Owner} key
 * @param {Look} look
 */
function boundInput(owner, key, { label, of, empty = "" }) {
  const input = textInput(empty);
  Object.assign(input, {
    name: String(key),
    value: String(owner[key] ?? ""),
    ariaLabel: of ? `${of}: ${label}` : label,
  });
  input.oninput = () => {
    const typed = input.value.trim();
    Reflect.set(owner, key, typed === "" ? undefined : (readNumber(typed) ?? typed));
    input.ariaInvalid = String(typeof owner[key] === "string");
  };
  return input;
}

/** @param {number} rough */
function roundStep(rough) {
  const decade = 10 ** Math.floor(Math.log10(rough));
  return Number((decade * (rough >= 4.99 * decade ? 5 : 1)).toPrecision(1));
}

/**
 * @template {object} Owner
 * @param {Owner} owner
 * @param {keyof Owner} key
 * @param {string} label
 * @param {Record<string, string>} choices Their titles, by value.
 */
export function choice(owner, key, label, choices) {
  const options = Object.entries(choices).map(([value, title]) => new Option(title, value));
  const select = element("select", { ariaLabel: label }, ...options);
  select.value = String(owner[key]);
  select.oninput = () => Reflect.set(owner, key, select.value);
  return select;
}
