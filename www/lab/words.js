// Numbers and limits, in the experimenter's own terms.
import { margin } from "./experiment.js";

/** @import { Quantity, Setup, Trial } from "./experiment.js" */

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
