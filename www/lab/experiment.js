// An experiment as plain data, and the rules that it must keep. No page is needed.
import { fold } from "../table/names.js";

/**
 * @typedef {object} Setting
 * @property {string} name
 * @property {string} unit
 * @property {number} lowest
 * @property {number} highest
 * @property {number | null} step Of its dial.
 * @property {number} start Known to be safe.
 */

/**
 * @typedef {object} Quantity
 * @property {string} name
 * @property {string} unit
 * @property {number | null} atLeast
 * @property {number | null} atMost
 * @property {number | null} noise The standard deviation of a reading.
 * @property {number | null} slope L, with each setting measured in its own range.
 * @property {number | null} curvature M, likewise.
 */

/**
 * @typedef {object} Trial
 * @property {number[]} settings As they were applied.
 * @property {(number | null)[]} readings All null if the trial failed.
 * @property {boolean} earlier Measured outside this experiment.
 * @property {string} time When it was entered, in ISO 8601.
 * @property {string} note
 */

/**
 * @typedef {object} Setup
 * @property {string} name
 * @property {Setting[]} settings
 * @property {Quantity[]} quantities
 * @property {{ quantity: number, maximize: boolean }} goal
 * @property {number} maxTrials
 * @property {number} risk
 * @property {boolean} practice It is run on the practice plant.
 */

/** @typedef {Setup & { trials: Trial[] }} Experiment */

export const MAX_COLUMNS = 20;
export const MAX_TRIALS = 2000;
export const MAX_NAME = 80;
export const MAX_NOTE = 500;
/** Squares of larger numbers would overflow. */
const LARGEST = 1e100;

/** A fault of one entry, which `field` names by its path, such as "settings.0.start". */
export class FieldError extends Error {
  /**
   * @param {string} field
   * @param {string} message
   */
  constructor(field, message) {
    super(message);
    this.field = field;
  }
}

/** @param {Setup} setup Of the right shape. */
export function checkSetup({ name, settings, quantities, goal, maxTrials, risk }) {
  demand(name.trim(), "name", "Give the experiment a name.");
  const seen = new Set();
  for (const [list, items] of Object.entries({ settings, quantities })) {
    const isCountable = items.length >= 1 && items.length <= MAX_COLUMNS;
    demand(isCountable, list, `There must be from 1 to ${MAX_COLUMNS} ${list}.`);
    items.forEach((item, k) => {
      const field = `${list}.${k}.name`;
      demand(item.name.trim(), field, "Every setting and every quantity needs a name.");
      demand(!seen.has(fold(item.name)), field, `The name "${item.name}" is used twice.`);
      seen.add(fold(item.name));
    });
  }
  settings.forEach(checkSetting);
  quantities.forEach(checkQuantity);
  demand(quantities[goal.quantity], "goal.quantity", "Choose the quantity to improve.");
  const isCount = Number.isInteger(maxTrials) && maxTrials >= 1 && maxTrials <= MAX_TRIALS;
  demand(isCount, "maxTrials", `The number of trials must be whole, from 1 to ${MAX_TRIALS}.`);
  demand(risk > 0 && risk < 1, "risk", "The risk must lie between 0 and 100%.");
}

/**
 * @param {Setting} setting
 * @param {number} j
 */
function checkSetting({ name, lowest, highest, step, start }, j) {
  const at = `settings.${j}`;
  demand(lowest <= highest, `${at}.highest`, `${name}: the highest value is below the lowest.`);
  const isWithin = lowest <= start && start <= highest;
  demand(isWithin, `${at}.start`, `${name}: the safe value is outside ${lowest} to ${highest}.`);
  if (step === null) return;
  demand(step > 0, `${at}.step`, `${name}: the dial's step must be above 0, or left empty.`);
  const fits = lowest === highest || step <= (highest - lowest) * (1 + 1e-9);
  demand(fits, `${at}.step`, `${name}: the dial's step is larger than its whole range.`);
}

/**
 * @param {Quantity} quantity
 * @param {number} i
 */
function checkQuantity(quantity, i) {
  const { name, atLeast, atMost } = quantity;
  const hasRoom = (atLeast ?? -Infinity) < (atMost ?? Infinity);
  demand(hasRoom, `quantities.${i}.atMost`, `${name}: its two limits leave no room between them.`);
  for (const key of /** @type {const} */ (["noise", "slope", "curvature"])) {
    const message = `${name}: the ${key} cannot be negative.`;
    demand((quantity[key] ?? 0) >= 0, `quantities.${i}.${key}`, message);
  }
}

/**
 * @param {unknown} holds
 * @param {string} field
 * @param {string} message
 */
function demand(holds, field, message) {
  if (!holds) throw new FieldError(field, message);
}

/**
 * @param {unknown} value
 * @returns {value is number}
 */
export function isUsable(value) {
  return typeof value === "number" && Math.abs(value) <= LARGEST;
}

/**
 * @param {number[]} settings
 * @param {(number | null)[]} readings
 * @returns {Trial}
 */
export function newTrial(settings, readings, { earlier = false, note = "" } = {}) {
  return { settings, readings, earlier, time: new Date().toISOString(), note };
}

/** @param {Trial} trial */
export function hasFailed({ readings }) {
  return readings.every((reading) => reading === null);
}

/**
 * The index of the first value outside its setting's range, or -1.
 * @param {Setup} setup
 * @param {number[]} values
 */
export function outOfRange({ settings }, values) {
  return settings.findIndex(({ lowest, highest }, j) => values[j] < lowest || values[j] > highest);
}

/**
 * How far a value is inside a quantity's limits; negative beyond one, infinite if it has none.
 * @param {Quantity} quantity
 * @param {number} value
 */
export function margin({ atLeast, atMost }, value) {
  return Math.min(value - (atLeast ?? -Infinity), (atMost ?? Infinity) - value);
}

/** @param {Quantity} quantity */
export function isLimited({ atLeast, atMost }) {
  return atLeast !== null || atMost !== null;
}
