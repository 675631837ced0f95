// Which signals of a record drive the plant, going by their headings.
import { quoted } from "../table/error.js";

/** @import { Signal } from "./types.js" */

/** As in u, u2, u_fan and uEst. */
const INPUT_SYMBOL = /^[uU]([_\d(]|$)|^u[A-Z]/;
const OUTPUT_SYMBOL = /^[yYT]([_\d(]|$)|^y[A-Z]/;
/** Headings that say no more than this leave no doubt. */
const PLAIN_INPUT = /^(input|in|command|heat(er|ing)|duty|pump|valve|inflow)[ _]?\d*$/i;
const INPUT_WORD =
  /input|^in\b|command|set.?point|(heat(er|ing)|power|duty)[ _]?\d*$|pump|valve|inflow/i;
/** What is measured, even at a pump or a valve, unless a set-point for it is meant. */
const OUTPUT_WORD = /^(?!.*(?:input|command|set.?point)).*(?:^output|temp|pressure|level)/i;

/** @param {string} name */
export function isInputName(name) {
  return INPUT_SYMBOL.test(name) || (INPUT_WORD.test(name) && !OUTPUT_WORD.test(name));
}

/**
 * Makes some of the signals inputs. They come as outputs.
 * @param {Signal[]} signals
 * @returns {string[]} A note, unless the headings leave no doubt.
 */
export function chooseInputs(signals) {
  if (signals.length === 0) return [];
  const named = signals.filter(({ name }) => isInputName(name));
  if (named.length === 0 || named.length === signals.length) {
    signals[0].role = "input";
    return [`The first signal, ${quoted(signals[0].name)}, was guessed to be the input.`];
  }
  for (const signal of named) signal.role = "input";
  const isSettled = (/** @type {Signal} */ { name, role }) =>
    role === "input"
      ? INPUT_SYMBOL.test(name) || PLAIN_INPUT.test(name)
      : OUTPUT_SYMBOL.test(name) || OUTPUT_WORD.test(name) || named.length + 1 === signals.length;
  if (signals.every(isSettled)) return [];
  const names = new Intl.ListFormat("en-GB").format(named.map(({ name }) => quoted(name)));
  return [`Only ${names} seemed to drive the plant. Check which signals are inputs.`];
}
