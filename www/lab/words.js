// Numbers and limits, in the experimenter's own terms.
import { margin } from "./experiment.js";

/** @import { Experiment, Quantity, Setup, Trial } from "./experiment.js" */
/** @import { Doubt, Obstacle, Purpose, Range } from "./types.js" */

const LIST = new Intl.ListFormat("en-GB");

/**
 * With every digit that a person may have typed.
 * @param {number} value
 */
export function amount(value, unit = "") {
  const digits = String(Number(value.toPrecision(15))).replace(/^-/, "−");
  return unit ? `${digits}\u00a0${unit}` : digits;
}

/**
 * A computed value, to the digits that `scale` makes meaningful.
 * @param {number} value
 * @param {number} scale
 * @param {(value: number) => number} [round]
 */
export function roundTo(value, scale, round = Math.round) {
  const last = 10 ** Math.floor(Math.log10(Math.max(scale, Math.abs(value) * 1e-9)));
  return last > 0 && Number.isFinite(last) ? round(value / last) * last : value;
}

/**
 * Such as "Surface ≤ 175 °C".
 * @param {Quantity} quantity
 */
export function limitOf({ name, unit, atLeast, atMost }) {
  if (atMost === null) return atLeast === null ? name : `${name} ≥ ${amount(atLeast, unit)}`;
  return `${atLeast === null ? "" : `${amount(atLeast)} ≤ `}${name} ≤ ${amount(atMost, unit)}`;
}

/**
 * A sentence for each reading that is beyond a limit.
 * @param {Setup} setup
 * @param {Trial} trial
 */
export function breaches({ quantities }, { readings }) {
  return quantities.flatMap((quantity, i) => {
    const reading = readings[i];
    if (reading === null || margin(quantity, reading) >= 0) return [];
    const { name, unit } = quantity;
    return [`${name} read ${amount(reading, unit)}, which breaks the limit ${limitOf(quantity)}.`];
  });
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** @param {string[]} names */
export function listed(names) {
  return LIST.format(names);
}

/**
 * A computed value, to two digits.
 * @param {number} value
 */
export function roughly(value, unit = "") {
  return amount(Number(value.toPrecision(2)), unit);
}

/**
 * Rounded outward to what `scale` makes meaningful, so that the words claim no more than the numbers.
 * @param {Range} range
 * @param {string} unit
 * @param {number} scale
 */
export function rangeInWords([low, high], unit, scale) {
  // 3 / 0.1 is a little more than 30.
  const down = (/** @type {number} */ count) => Math.floor(count + 1e-9);
  const [from, to] = [roundTo(low, scale, down), -roundTo(-high, scale, down)];
  if (!Number.isFinite(low)) return Number.isFinite(high) ? `up to ${amount(to, unit)}` : "unknown";
  return Number.isFinite(high)
    ? `${amount(from)} to ${amount(to, unit)}`
    : `from ${amount(from, unit)}`;
}

/**
 * Earlier measurements are numbered apart from trials.
 * @param {Trial[]} trials
 */
export function trialLabels(trials) {
  const counts = { Trial: 0, Earlier: 0 };
  return trials.map(({ earlier }) => {
    const kind = earlier ? "Earlier" : "Trial";
    return `${kind} ${++counts[kind]}`;
  });
}

const PURPOSES = {
  start: "measuring the setting that you know is safe",
  startMargin: "making sure that the safe setting has room to spare",
  repeat: "measuring a setting again, to see through the noise",
  confirm: "repeating a surprising reading before believing it",
  recheck: "going back to safe ground, to see whether the plant has changed",
  drift: "checking for drift",
  retreat: "backing away from a limit that drifts closer",
  stop: "a stop on the way, to keep within the largest change",
};

/**
 * @param {Setup} setup
 * @param {Purpose} purpose
 */
export function purposeInWords({ settings, quantities, goal }, purpose) {
  if (purpose.kind === "noise") return `measuring the noise, ${purpose.reading} of ${purpose.of}`;
  if (purpose.kind === "step") return `a step toward a better ${quantities[goal.quantity].name}`;
  if (purpose.kind !== "learn") return PURPOSES[purpose.kind];
  const names = purpose.settings.map((j) => settings[j].name);
  if (names.length === 1) return `learning what ${names[0]} does`;
  return `learning what ${names.length > 3 ? `${names.length} settings` : listed(names)} do together`;
}

/** With one reading against another, nothing says which is the slip. */
const SLIPS_IN_EITHER = {
  decimal: "Did the decimal point slip in one of them?",
  sign: "Is the sign wrong in one of them?",
  swap: "Were two fields swapped in one of them?",
};

/**
 * What is odd about a reading, and the slip that would explain it.
 * @param {Experiment} experiment
 * @param {number} k
 * @param {Doubt} doubt
 */
export function doubtInWords({ quantities, trials }, k, doubt) {
  const { quantity: i, cause, expected, slip, against } = doubt;
  const { name, unit, lowestPossible = -Infinity, highestPossible = Infinity } = quantities[i];
  const [reading, [low, high]] = [trials[k].readings[i] ?? 0, expected ?? [0, 0]];
  const causes = {
    impossible:
      reading < lowestPossible
        ? `it cannot be below ${amount(lowestPossible, unit)}`
        : `it cannot be above ${amount(highestPossible, unit)}`,
    unexpected: `was most likely to be ${rangeInWords([low, high], unit, (high - low) / 4)}`,
    unsafeStart: `this setting was given as one that keeps ${limitOf(quantities[i])}`,
  };
  const finding = `${name} reads ${amount(reading, unit)}, but ${causes[cause]}.`;
  if (against !== null) {
    const [other, label] = [trials[against].readings[i] ?? 0, trialLabels(trials)[against]];
    return `${name} reads ${amount(reading, unit)}, but ${amount(other, unit)} in ${label.toLowerCase()}. ${slip ? SLIPS_IN_EITHER[slip.kind] : "One of them may be wrong."}`;
  }
  if (!slip) return finding;
  if (slip.kind === "swap") {
    return `${finding} Were ${name} and ${quantities[slip.with].name} swapped?`;
  }
  const question = slip.kind === "sign" ? "Is the sign wrong" : "Did the decimal point slip";
  return `${finding} ${question}, and is it ${amount(slip.meant, unit)}?`;
}

/**
 * What holds the goal back, and what giving way there would gain.
 * @param {Setup} setup
 * @param {Obstacle} obstacle
 * @returns {[subject: string, gain: string]}
 */
export function obstacleInWords({ settings, quantities, goal }, obstacle) {
  const { name, unit } = quantities[goal.quantity];
  const gain = `would ${goal.maximize ? "raise" : "lower"} ${name} by about ${roughly(obstacle.gain, unit)}.`;
  if (obstacle.kind === "rule") {
    return [`The rule ${obstacle.text}.`, `Easing it by ${amount(obstacle.by)} ${gain}`];
  }
  const way = obstacle.upper ? "more" : "less";
  if (obstacle.kind === "limit") {
    const quantity = quantities[obstacle.quantity];
    const limit = limitOf({ ...quantity, [obstacle.upper ? "atLeast" : "atMost"]: null });
    return [`The limit ${limit}.`, `Allowing ${amount(obstacle.by, quantity.unit)} ${way} ${gain}`];
  }
  const setting = settings[obstacle.setting];
  const end = obstacle.upper ? "highest" : "lowest";
  const by = setting.logScale
    ? `${roughly(100 * (obstacle.by - 1))}%`
    : amount(obstacle.by, setting.unit);
  return [
    `The ${end} ${setting.name}, ${amount(setting[end], setting.unit)}.`,
    `Allowing ${by} ${way} ${gain}`,
  ];
}
