// The layers of a chart, as src/plot/layers.rs draws them. Points are in data units.

/**
 * @typedef {"ink" | "muted" | "paper" | "path" | "probe" | "safe" | "unsafe" | "wall" | "alarm" | number} Paint
 *   A colour of the palette, or one of its series.
 * @typedef {{ kind: "area" | "line" | "dashed" | "dots" | "crosses" | "label", points: number[][], paint: Paint, alpha?: number, size?: number, text?: string }} Layer
 * @typedef {{ low: number, high: number, title: string, scale: "linear" | "whole" | "log" }} Axis
 * @typedef {{ x: Axis, y: Axis, layers: Layer[], description: string }} Chart
 */

/** @type {(kind: Layer["kind"]) => (points: number[][], paint: Paint, size?: number, alpha?: number) => Layer} */
const layer = (kind) => (points, paint, size, alpha) => ({ kind, points, paint, size, alpha });

export const [line, dashed, dots, crosses] = [
  layer("line"),
  layer("dashed"),
  layer("dots"),
  layer("crosses"),
];

/** @type {(points: number[][], paint: Paint, alpha?: number) => Layer} */
export const area = (points, paint, alpha) => ({ kind: "area", points, paint, alpha });

/** @type {(text: string, at: number[], paint: Paint) => Layer} Text that begins just above a point. */
export const label = (text, at, paint) => ({ kind: "label", points: [at], paint, text });

/** @type {(x: number[], y: number[], paint: Paint, alpha?: number) => Layer} */
export const box = ([left, right], [bottom, top], paint, alpha) =>
  area(
    [
      [left, bottom],
      [right, bottom],
      [right, top],
      [left, top],
    ],
    paint,
    alpha,
  );

/** @type {(values: number[], first?: number) => number[][]} */
export const joined = (values, first = 0) => values.map((value, k) => [first + k, value]);

/** @type {(values: number[], first?: number) => number[][]} Each value lasts until the next step. */
export const held = (values, first = 0) =>
  values.flatMap((value, k) => [
    [first + k, value],
    [first + k + 1, value],
  ]);

/** @type {(rows: number[][], j: number) => number[]} */
export const column = (rows, j) => rows.map((row) => row[j]);

/**
 * An axis that holds some values, with a margin.
 * @param {string} title
 * @param {number[]} values
 * @param {Axis["scale"]} scale
 * @returns {Axis}
 */
export function axis(title, values, scale = "linear", margin = 0.08) {
  const finite = values.filter(Number.isFinite);
  const [low, high] =
    finite.length > 0
      ? [Math.min, Math.max].map((pick) => finite.reduce((a, b) => pick(a, b)))
      : [0, 0];
  const isPoint = high - low <= 1e-12 * Math.abs(high);
  const extra = isPoint ? Math.abs(high) / 10 || 1 : margin * (high - low);
  return { title, scale, low: low - extra, high: high + extra };
}
