// From a set-up to the options of `planInputs` or `designPolicy`.
import { quoted } from "../table/error.js";
import { byRole, count, entry } from "./entries.js";

/** @import { Demands, Samples, Setup, Signal } from "./types.js" */

/** No design looks farther back. */
const RECENT_ROWS = 50;

/**
 * @param {Setup} setup
 * @param {NonNullable<Setup["file"]>} file
 * @returns {Samples}
 */
export function recordOf(setup, { columns }) {
  const { inputs, outputs } = byRole(setup);
  if (inputs.length === 0 || outputs.length === 0) {
    throw new Error("Choose at least one column as an input, and one as an output.");
  }
  const rowsOf = (/** @type {Signal[]} */ signals) => {
    const chosen = signals.map((signal) => {
      const column = columns[setup.signals.indexOf(signal)];
      if (typeof column === "string") throw new Error(column);
      return column;
    });
    return chosen[0].map((_, step) => chosen.map((column) => column[step]));
  };
  return { inputs: rowsOf(inputs), outputs: rowsOf(outputs) };
}

/**
 * @param {Setup} setup With a file.
 * @param {Samples} record
 * @returns {Samples}
 */
export function recentOf(setup, record) {
  const { inputs, outputs } = byRole(setup);
  const recent = (/** @type {keyof Samples} */ key, /** @type {Signal[]} */ signals) =>
    setup.file?.start === "end"
      ? record[key].slice(-RECENT_ROWS)
      : Array(RECENT_ROWS).fill(signals.map(restOf));
  return { inputs: recent("inputs", inputs), outputs: recent("outputs", outputs) };
}

/**
 * All options but the record and the recent samples.
 * @param {Setup} setup
 * @param {number} [recordNoise] The bound of a simulated record, if a plan is told it.
 */
export function optionsOf(setup, recordNoise) {
  const { inputs, outputs } = byRole(setup);
  const isPlan = setup.method === "plan";
  const steps = [...Array(count("The horizon", setup.horizon)).keys()];
  const demands = {
    inputs: inputs.map((signal) => demandsOn(signal, steps, isPlan)),
    outputs: outputs.map((signal) => demandsOn(signal, steps, isPlan)),
  };
  /** @type {(all: Demands[], side: "lower" | "upper") => (number | null)[][]} */
  const limits = (all, side) => steps.map((step) => all.map((each) => each[side][step]));
  const weights = (/** @type {Signal[]} */ signals) =>
    steps.map((step) => signals.map((signal) => weightOf(signal, step === steps.length - 1)));
  const noiseOf = (/** @type {Signal} */ signal) =>
    entry(
      `The noise bound of ${quoted(signal.name)}`,
      signal.noise,
      signal.role === "input" ? 0 : undefined,
    );
  const noiseBound =
    isPlan && setup.example
      ? recordNoise
      : outputs.some(({ noise }) => noise !== undefined)
        ? outputs.map(noiseOf)
        : undefined;
  const shared = {
    horizon: steps.length,
    past: count("The past", setup.past, null) ?? undefined,
    noiseBound,
    risk: noiseBound === undefined ? riskOf(setup) : undefined,
    inputWeight: weights(inputs),
    outputWeight: weights(outputs),
    inputLower: limits(demands.inputs, "lower"),
    inputUpper: limits(demands.inputs, "upper"),
    outputLower: limits(demands.outputs, "lower"),
    outputUpper: limits(demands.outputs, "upper"),
    inputRest: inputs.map(restOf),
    outputRest: outputs.map(restOf),
    inputNames: inputs.map((signal) => signal.name),
    outputNames: outputs.map((signal) => signal.name),
  };
  if (isPlan)
    return { demands, plan: { ...shared, reference: demands.outputs.map(({ target }) => target) } };
  const modelError = entry("The model error", setup.modelError, null) ?? undefined;
  return { demands, policy: { ...shared, disturbanceBound: inputs.map(noiseOf), modelError } };
}

/** @param {Setup} setup */
function riskOf({ risk }) {
  const percent = entry("The risk", risk, null);
  if (percent === null) return undefined;
  if (percent >= 1e-4 && percent <= 50) return Math.max(percent / 100, 1e-6);
  throw new Error(`The risk must be from 0.0001% to 50%, but is ${percent}%.`);
}

/** @param {Signal} signal */
function restOf(signal) {
  return entry(`The value at rest of ${quoted(signal.name)}`, signal.rest, 0);
}

/**
 * @param {Signal} signal
 * @param {boolean} isLast
 */
function weightOf({ name, role, weight, lastWeight }, isLast) {
  const usual = entry(`The weight of ${quoted(name)}`, weight, 1);
  return isLast && role === "output"
    ? entry(`The last weight of ${quoted(name)}`, lastWeight, usual)
    : usual;
}

/**
 * @param {Signal} signal
 * @param {number[]} steps
 * @param {boolean} isPlan
 * @returns {Demands}
 */
function demandsOn(signal, steps, isPlan) {
  const [name, isOutput] = [quoted(signal.name), signal.role === "output"];
  const from = isOutput ? count(`The first limited step of ${name}`, signal.from, 0) : 0;
  const limit = (/** @type {"lower" | "upper"} */ side) => {
    const value = entry(`The ${side} limit of ${name}`, signal[side], null);
    return steps.map((step) => (step >= from ? value : null));
  };
  const rest = restOf(signal);
  const target = isOutput && isPlan ? entry(`The target of ${name}`, signal.target, rest) : rest;
  return { lower: limit("lower"), upper: limit("upper"), target };
}
