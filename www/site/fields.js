// Labelled controls, for a container with the class "fields".
import { element } from "./dom.js";
import { readNumber } from "./numbers.js";

/**
 * A field for each of a method's settings. Each shows its entry of `values` and keeps it up to
 * date. What is no number stays text, for the core to explain.
 * @param {import("../package/types.js").Method} method
 * @param {Record<string, number | string>} values
 */
export function settingFields(method, values) {
  return Object.entries(method.settings).map(([key, setting]) => {
    const isChoice = setting.kind === "choice";
    const control = isChoice
      ? element("select", {}, ...setting.choices.map((choice) => new Option(choice)))
      : textInput(String(setting.default ?? "auto"));
    control.value = String(values[key] ?? (isChoice ? setting.default : ""));
    control.oninput = () => {
      if (control.value.trim() === "") delete values[key];
      else values[key] = readNumber(control.value) ?? control.value;
    };
    return field(setting.symbol, setting.description, control);
  });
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
  const words = [element("b", {}, symbol), " ", element("span", {}, description)];
  return element("label", {}, ...words, control);
}
