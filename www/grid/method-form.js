// The choice of method, its settings, and the run's own options.
import { methods } from "../package/generated/catalog.js";
import { part } from "../site/dom.js";
import { field, settingFields, textInput } from "../site/fields.js";
import { readNumber } from "../site/numbers.js";

/** @import { Choice } from "./address.js" */

/** The grid is a black box, and gives no derivatives. */
const USABLE = methods.filter(({ needs }) => !needs.includes("derivatives"));

const OPTIONS = {
  noise: ["σ", "Simulated noise of each reading, in p.u. and $/h", "0"],
  maxSamples: ["N", "Most samples", "auto"],
};

/**
 * Shows the choice's method, and keeps the choice up to date with what is typed.
 * @param {HTMLElement} root
 * @param {Choice} choice
 */
export function showMethodForm(root, choice) {
  const select = part(root, "method", HTMLSelectElement);
  select.replaceChildren(...USABLE.map(({ name, title }) => new Option(title, name)));
  select.value = choice.method;
  const method = USABLE.find(({ name }) => name === choice.method);
  part(root, "summary").textContent = method ? `${method.summary} ${method.promise}` : "";
  const options = Object.entries(OPTIONS).map(([key, [symbol, description, placeholder]]) => {
    const input = textInput(placeholder);
    input.value = String(choice.options[key] ?? "");
    input.oninput = () => {
      if (input.value.trim() === "") delete choice.options[key];
      else choice.options[key] = readNumber(input.value) ?? input.value;
    };
    return field(symbol, description, input);
  });
  const settings = method ? settingFields(method, choice.settings) : [];
  part(root, "settings").replaceChildren(...settings, ...options);
}

/**
 * @param {Choice} choice
 * @returns {import("../package/types.js").Options} Unchecked: `minimize` explains what is wrong.
 */
export function optionsOf({ method, settings, options: { noise, maxSamples } }) {
  return /** @type {any} */ ({ method, settings, noise, maxSamples });
}
