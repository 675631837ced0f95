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
 * @property {number} [largestChange] From one trial to the next. On a log scale it is a factor.
 * @property {boolean} [logScale]
 * @property {boolean} [inMixture]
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
 * @property {number} [drift] The most that it changes by itself from one trial to the next.
 * @property {number} [lowestPossible]
 * @property {number} [highestPossible]
 */

/**
 * @typedef {object} Trial
 * @property {number[]} settings As they were applied.
 * @property {(number | null)[]} readings All null if the trial failed.
 * @property {boolean} earlier Measured outside this experiment.
 * @property {string} time When it was entered, in ISO 8601.
 * @property {string} note
 * @property {boolean} [suggested] The lab suggested these settings.
 * @property {boolean} [confirmed] A reading was asked about, and the user stood by it.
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
 * @property {number} [mixtureTotal] What the settings that are `inMixture` add up to.
 * @property {string[]} [rules] Constraints of problem text, over the names of the settings.
 * @property {number} [caution]
 * @property {boolean} [track]
 */

/** @typedef {Setup & { trials: Trial[] }} Experiment */

export const MAX_COLUMNS = 20;
export const MAX_TRIALS = 2000;
export const MAX_NAME = 80;
export const MAX_NOTE = 500;
const MAX_RULES = 50;
export const MAX_RULE = 2000;
const CAUTION = { least: 0.1, most: 1000 };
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
export function checkSetup(setup) {
  const { name, settings, quantities, goal, maxTrials, risk, caution = 1, rules = [] } = setup;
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
  settings.forEach(checkMoves);
  checkMixture(setup);
  quantities.forEach(checkQuantity);
  demand(quantities[goal.quantity], "goal.quantity", "Choose the quantity to improve.");
  const isCount = Number.isInteger(maxTrials) && maxTrials >= 1 && maxTrials <= MAX_TRIALS;
  demand(isCount, "maxTrials", `The number of trials must be whole, from 1 to ${MAX_TRIALS}.`);
  demand(risk > 0 && risk < 1, "risk", "The risk must lie between 0 and 100%.");
  const { least, most } = CAUTION;
  demand(caution >= least && caution <= most, "caution", `Caution goes from ${least} to ${most}.`);
  const areFew = rules.length <= MAX_RULES && rules.every((rule) => rule.length <= MAX_RULE);
  demand(areFew, "rules", `There may be ${MAX_RULES} rules, each of ${MAX_RULE} characters.`);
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
 * @param {Setting} setting
 * @param {number} j
 */
function checkMoves({ name, lowest, step, largestChange = Infinity, logScale, inMixture }, j) {
  const [at, change] = [`settings.${j}`, `settings.${j}.largestChange`];
  if (logScale) {
    demand(
      lowest > 0,
      `${at}.lowest`,
      `${name}: on a log scale, the lowest value must be above 0.`,
    );
    demand(step === null, `${at}.step`, `${name}: on a log scale, leave the dial's step empty.`);
    demand(!inMixture, `${at}.logScale`, `${name}: a part of a mixture cannot be on a log scale.`);
    demand(
      largestChange > 1,
      change,
      `${name}: its largest change is a factor, and must be above 1.`,
    );
  }
  demand(largestChange > 0, change, `${name}: the largest change must be above 0, or left empty.`);
  demand(
    largestChange >= (step ?? 0),
    change,
    `${name}: the largest change is below one dial step.`,
  );
}

/** @param {Setup} setup */
function checkMixture({ settings, mixtureTotal }) {
  const parts = settings.filter(({ inMixture }) => inMixture);
  if (parts.length === 0 && mixtureTotal === undefined) return;
  demand(parts.length > 1, "mixtureTotal", "Tick at least two settings as parts of the mixture.");
  const sum = sumOfParts(settings);
  const message = `The safe values of the mixture add up to ${sum}, not to ${mixtureTotal}.`;
  demand(
    Math.abs(sum - (mixtureTotal ?? Number.NaN)) <= 1e-12 * Math.abs(sum),
    "mixtureTotal",
    message,
  );
}

/**
 * Of the safe values of the mixture.
 * @param {Setting[]} settings
 */
export function sumOfParts(settings) {
  const sum = settings.reduce((sum, { inMixture, start }) => sum + (inMixture ? start : 0), 0);
  return Number(sum.toPrecision(14));
}

/**
 * @param {Quantity} quantity
 * @param {number} i
 */
function checkQuantity(quantity, i) {
  const { name, atLeast, atMost } = quantity;
  const hasRoom = (atLeast ?? -Infinity) < (atMost ?? Infinity);
  demand(hasRoom, `quantities.${i}.atMost`, `${name}: its two limits leave no room between them.`);
  const { lowestPossible = -Infinity, highestPossible = Infinity } = quantity;
  const field = `quantities.${i}.highestPossible`;
  demand(lowestPossible < highestPossible, field, `${name}: its possible range is empty.`);
  const canKeep = lowestPossible < (atMost ?? Infinity) && (atLeast ?? -Infinity) < highestPossible;
  demand(canKeep, field, `${name}: no possible value is inside its limit.`);
  for (const key of /** @type {const} */ (["noise", "slope", "curvature", "drift"])) {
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

/**
 * The method fits the goal and what has a limit. Other quantities are only recorded.
 * @param {Setup} setup
 * @param {number} i
 */
export function isModelled({ goal, quantities }, i) {
  return i === goal.quantity || isLimited(quantities[i]);
}

/**
 * Marks the trials that were run as suggested.
 * @param {Trial[]} trials
 * @param {number[][]} batch The suggestions.
 * @returns {Trial[]}
 */
export function markSuggested(trials, batch) {
  const open = batch.map(String);
  return trials.map((trial) => {
    const k = trial.earlier ? -1 : open.indexOf(`${trial.settings}`);
    return k >= 0 && open.splice(k, 1) ? { ...trial, suggested: true } : trial;
  });
}
