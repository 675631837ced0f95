// What the lab's forms share: typed numbers, faults beside their field, and drafts.
import { element } from "../site/dom.js";
import { readStored, store } from "../site/storage.js";
import { quoted } from "../table/error.js";
import { sameUnit } from "../table/names.js";
import { isMissing, readings } from "../table/number.js";
import { FieldError, isUsable, outOfRange } from "./experiment.js";

/** @import { Setup } from "./experiment.js" */
/** @typedef {Record<string, string>} Typed A form's fields by name. */

/**
 * @param {string} name
 * @param {string} [value]
 * @param {Partial<HTMLInputElement>} [properties]
 */
export function input(name, value = "", properties = {}) {
  return element("input", { type: "text", name, value, autocomplete: "off", ...properties });
}

/**
 * A number with its name before it and its unit after.
 * @param {{ name: string, unit: string }} named
 * @param {HTMLInputElement} field
 */
export function entryRow({ name, unit }, field) {
  const after = element("span", { className: "muted" }, unit);
  return element("label", { className: "entry" }, element("span", {}, name), field, " ", after);
}

/**
 * @param {HTMLFormElement} form
 * @returns {Typed}
 */
export function typedIn(form) {
  return Object.fromEntries([...new FormData(form)].map(([name, value]) => [name, String(value)]));
}

/**
 * A number with a decimal point or comma, or null where the field is empty.
 * @param {Typed} typed
 * @param {string} field
 * @param {{ name: string, unit?: string }} named
 */
export function optionalNumber(typed, field, { name, unit }) {
  const text = (typed[field] ?? "").trim();
  if (!text) return null;
  const fault = (/** @type {string} */ what) =>
    new FieldError(field, `${name}: ${quoted(text)} ${what}.`);
  const number = readings(text);
  if (!number) throw fault("is not a number");
  if (number.unit && !(unit && sameUnit(number.unit, unit))) {
    throw fault(unit ? `is not in ${unit}` : "is not a plain number");
  }
  const [point, comma] = [number["."], number[","]];
  if (Math.abs(comma) < Math.abs(point)) throw fault(`could be ${comma} or ${point}. Type either`);
  const value = Number.isNaN(point) ? comma : point;
  if (!isUsable(value)) throw fault("is too large");
  return value;
}

/**
 * @param {Typed} typed
 * @param {string} field
 * @param {{ name: string, unit?: string }} named
 */
export function requiredNumber(typed, field, named) {
  const value = optionalNumber(typed, field, named);
  if (value === null) throw new FieldError(field, `${named.name}: enter a number.`);
  return value;
}

/**
 * Wraps slow work so that of the calls made while it runs, only the last is carried out.
 * @param {() => Promise<unknown>} work
 */
export function coalesced(work) {
  let [isRunning, isWanted] = [false, false];
  return async () => {
    isWanted = true;
    if (isRunning) return;
    isRunning = true;
    try {
      while (isWanted) {
        isWanted = false;
        await work();
      }
    } finally {
      isRunning = false;
    }
  };
}

/**
 * The fields "setting.0" and so on.
 * @param {Typed} typed
 * @param {Setup} setup
 */
export function typedSettings(typed, setup) {
  const values = setup.settings.map((setting, j) => requiredNumber(typed, `setting.${j}`, setting));
  const j = outOfRange(setup, values);
  if (j < 0) return values;
  const { name, lowest, highest } = setup.settings[j];
  throw new FieldError(`setting.${j}`, `${name} must be from ${lowest} to ${highest}.`);
}

/**
 * The fields "reading.0" and so on. An empty one is more likely forgotten than missing.
 * @param {Typed} typed
 * @param {Setup} setup
 */
export function typedReadings(typed, { quantities }) {
  return quantities.map((quantity, i) => {
    const [field, text] = [`reading.${i}`, typed[`reading.${i}`].trim()];
    if (!text) throw new FieldError(field, `${quantity.name}: enter the reading, or n/a for none.`);
    return isMissing(text) ? null : optionalNumber(typed, field, quantity);
  });
}

/**
 * Runs `action`, and shows in `alert` why it failed, if it did.
 * @param {HTMLElement} alert
 * @param {() => unknown} action
 */
export async function attempt(alert, action) {
  const form = alert.closest("form");
  for (const marked of form?.querySelectorAll("[aria-invalid]") ?? []) marked.ariaInvalid = null;
  alert.hidden = true;
  try {
    await action();
  } catch (error) {
    alert.textContent = /** @type {Error} */ (error).message;
    alert.hidden = false;
    const field = error instanceof FieldError && form?.elements.namedItem(error.field);
    if (field instanceof HTMLElement) {
      field.closest("details")?.setAttribute("open", "");
      field.ariaInvalid = "true";
      field.focus();
    }
  }
}

/**
 * What was typed but not yet recorded when the page was left.
 * @param {string} key
 * @returns {Typed | undefined}
 */
export function readDraft(key) {
  try {
    const { version, typed } = JSON.parse(readStored(`safestep.lab.draft.${key}`) ?? "");
    const isText = Object.values(typed).every((value) => typeof value === "string");
    return version === 1 && isText ? typed : undefined;
  } catch {
    return undefined;
  }
}

/**
 * @param {string} key
 * @param {Typed} [typed] Left out, the draft is removed.
 */
export function keepDraft(key, typed) {
  store(`safestep.lab.draft.${key}`, typed && JSON.stringify({ version: 1, typed }));
}
