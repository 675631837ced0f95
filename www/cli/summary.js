// A result, for a person at a terminal.

/** @import { OperatingPoint, SessionResult } from "../package/types.js" */
/** @typedef {{ variables?: string[], constraintNames?: string[], notes?: string[], operatingPoint?: (x: number[]) => OperatingPoint | null }} Names */

const MOST_VARIABLES = 50;
const MOST_CONSTRAINTS = 10;

/**
 * @param {SessionResult} result
 * @param {Names} names
 */
export function summarize(
  result,
  { variables = [], constraintNames = [], notes = [], operatingPoint },
) {
  const point = result.x.map((value, j) => ({ name: variables[j] ?? `x[${j}]`, value }));
  const tightest = result.constraints
    .map((value, i) => ({ name: constraintNames[i] ?? `constraints[${i}]`, value }))
    .sort((a, b) => b.value - a.value);
  const lines = [
    ...notes.filter((note) => note !== result.message),
    result.message,
    "",
    `status     ${result.status}`,
    `guarantee  ${result.guarantee}`,
    `samples    ${result.samples}, ${result.unsafeSamples} unsafe`,
    `objective  ${result.objective}`,
    ...section("Variables", point, MOST_VARIABLES),
    ...powerFlow(point.length === 0 ? operatingPoint?.([]) : null),
    ...section("Constraints, tightest first (safe at or below 0)", tightest, MOST_CONSTRAINTS),
  ];
  return printable(lines.join("\n"));
}

/**
 * What a grid with nothing to vary has to show.
 * @param {OperatingPoint | null | undefined} point
 */
function powerFlow(point) {
  if (!point) return [];
  const outputs = point.generators.flatMap(({ generator, output, reactiveOutput }) => [
    { name: `generator ${generator}, MW`, value: output },
    { name: `generator ${generator}, MVAr`, value: reactiveOutput },
  ]);
  const losses = point.branches.reduce((sum, { activePower: [from, to] }) => sum + from + to, 0);
  const voltages = point.buses
    .map(({ bus, voltage }) => ({ name: `bus ${bus}`, value: voltage }))
    .sort((a, b) => a.value - b.value);
  return [
    ...section("Power flow", [...outputs, { name: "losses, MW", value: losses }], Infinity),
    ...section("The lowest voltages, per unit", voltages.slice(0, MOST_CONSTRAINTS), Infinity),
  ];
}

/**
 * Values keep every digit: beside a limit, a rounded point may be unsafe.
 * @param {string} title
 * @param {{ name: string, value: number }[]} rows
 * @param {number} most
 */
function section(title, rows, most) {
  const shown = rows.slice(0, most);
  const width = Math.max(...shown.map(({ name }) => name.length));
  const lines = shown.map(({ name, value }) => `  ${name.padEnd(width)}  ${value}`);
  if (rows.length > most) lines.push(`  and ${rows.length - most} more, which --json lists`);
  return rows.length > 0 ? ["", title, ...lines] : [];
}

/**
 * Text from a file must not steer the terminal.
 * @param {string} text
 */
export function printable(text) {
  return text.replace(/[^\P{Cc}\n]/gu, "\ufffd");
}
