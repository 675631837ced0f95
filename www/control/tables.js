// A design as tables and files.

import { heading } from "../table/names.js";
import { byRole } from "./entries.js";

/** @import { Outcome, Samples, Setup, Signal } from "./types.js" */

/**
 * A header, then a row for each step.
 * @param {Setup} setup
 * @param {Outcome} outcome With a plan or a policy.
 * @returns {(string | number | null)[][]}
 */
export function courseTable(setup, { plan, policy }) {
  const design = plan ?? policy;
  if (!design) return [];
  const { inputs, outputs } = byRole(setup);
  /** @type {(signals: Signal[], values: number[][], bars?: number[][]) => [string, (step: number) => number | null][]} */
  const columns = (signals, values, bars) =>
    signals.flatMap((signal, j) => {
      /** @type {(name: string, rows: number[][]) => [string, (step: number) => number | null]} */
      const one = (name, rows) => [heading({ ...signal, name }), (step) => rows[step]?.[j] ?? null];
      return [one(signal.name, values), ...(bars ? [one(`${signal.name} ±`, bars)] : [])];
    });
  const all = [
    ...columns(inputs, design.inputs, policy?.inputBars),
    ...columns(outputs, design.outputs, design.errorBars),
  ];
  return [
    ["Step", ...all.map(([name]) => name)],
    ...design.outputs.map((_, step) => [step, ...all.map(([, at]) => at(step))]),
  ];
}

/**
 * @param {Setup} setup
 * @param {number[][]} gain
 */
export function gainTable(setup, gain) {
  const { inputs, outputs } = byRole(setup);
  /** @type {(signals: Signal[], k: number) => string} */
  const name = (signals, k) =>
    `${signals[k % signals.length].name} at step ${Math.floor(k / signals.length)}`;
  return [
    ["Input", ...gain[0].map((_, k) => name(outputs, k))],
    ...gain.map((row, k) => [name(inputs, k), ...row]),
  ];
}

/**
 * @param {Setup} setup
 * @param {Samples} record
 */
export function recordTable(setup, record) {
  const { inputs, outputs } = byRole(setup);
  const rows = record.inputs.map((row, step) => [step, ...row, ...record.outputs[step]]);
  return [["Step", ...[...inputs, ...outputs].map(heading)], ...rows];
}

/**
 * What the package returns, and what was asked of each signal.
 * @param {Setup} setup
 * @param {Outcome} outcome
 */
export function asJson(setup, { plan, policy }) {
  return `${JSON.stringify({ design: setup.method, signals: byRole(setup), ...(plan ?? policy) }, null, 2)}\n`;
}
