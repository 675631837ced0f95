// Pictures of the record, and of what was learnt from it.

import { heading } from "../table/names.js";
import { byRole } from "./entries.js";
import { axis, box, column, dashed, dots, joined, label, line } from "./marks.js";

/** @import { Policy } from "../package/control/types.js" */
/** @import { Chart } from "./marks.js" */
/** @import { Outcome, PastTrial, Setup, Signal } from "./types.js" */

/** The series that are neither the safe design's colour nor its rival's. */
const PAINTS = [4, 2, 3, 5, 6, 7];
/** More could not be told apart. */
const HELD_OUT_POINTS = 200;
/** Exact data have singular values of 0, which a logarithm cannot show. */
const logarithm = (/** @type {number} */ value) => Math.min(Math.max(Math.log10(value), -16), 16);

/** @param {number} j */
export const paintOf = (j) => PAINTS[j % PAINTS.length];

/**
 * @param {Setup} setup
 * @param {Outcome} outcome
 * @returns {Chart[]}
 */
export function recordCharts(setup, { traces = [], rows = 1 }) {
  const { inputs, outputs } = byRole(setup);
  return traces.map((points, j) => {
    const title = heading([...inputs, ...outputs][j]);
    return {
      x: axis("Row", [0, rows - 1], "whole", 0),
      y: axis(title, roundBounds(column(points, 1)), "linear", 0.03),
      layers: [line(points, j < inputs.length ? "muted" : paintOf(j - inputs.length), 1)],
      description: `${title}, as recorded`,
    };
  });
}

/**
 * Round numbers around some values, so that a low chart still has two ticks.
 * @param {number[]} values
 */
function roundBounds(values) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  const decade = 10 ** Math.floor(Math.log10((high - low) / 3));
  const step = [1, 2, 5, 10]
    .map((factor) => factor * decade)
    .find((step) => 3 * step >= high - low);
  return step
    ? [Math.floor(low / step + 0.02) * step, Math.ceil(high / step - 0.02) * step, low, high]
    : [low, high];
}

/**
 * @param {Setup} setup
 * @param {Outcome} outcome
 * @returns {Chart[]}
 */
export function evidenceCharts(setup, { pasts, policy, validation }) {
  if (validation) return byRole(setup).outputs.map((signal, j) => heldOut(validation, signal, j));
  if (policy) return [responses(policy), gain(policy, byRole(setup))];
  return pasts?.some((trials) => trials.length > 0)
    ? [singularValues(pasts), noiseShares(pasts)]
    : [];
}

/**
 * The last stretch of the record, measured and as predicted by a model that has not seen it.
 * @param {NonNullable<Outcome["validation"]>} validation
 * @param {Signal} signal
 * @param {number} j
 * @returns {Chart}
 */
function heldOut({ rows, measured, predictions, errors }, signal, j) {
  const [seen, expected] = [measured, predictions].map((all) =>
    rows.map((row, k) => [row, all[k][j]]).slice(-HELD_OUT_POINTS),
  );
  const title = `${heading(signal)}, predicted ${errors.length} rows ahead`;
  return {
    x: axis("Row", column(seen, 0), "whole", 0.01),
    y: axis(title, column([...seen, ...expected], 1)),
    layers: [dots(seen, "muted", 1.75), line(expected, "path", 1.5)],
    description: title,
  };
}

/**
 * @param {PastTrial[][]} pasts
 * @param {"singularValue" | "threshold" | "noiseShare"} key
 */
function curves(pasts, key) {
  return pasts.map((trials) => trials.map((trial) => [trial.past, logarithm(trial[key])]));
}

/**
 * @param {string} title
 * @param {number[][][]} lines One for each output.
 * @param {number[]} others Further values to keep in view.
 */
function overPasts(title, lines, others) {
  const points = lines.flat();
  const values = [...column(points, 1), ...others];
  return {
    x: axis("Past samples", [1, 2, ...column(points, 0)], "whole"),
    y: axis(title, [Math.floor(Math.min(...values)), Math.ceil(Math.max(...values))], "log", 0.04),
    layers: lines.flatMap((each, j) => [line(each, paintOf(j), 1.75), dots(each, paintOf(j), 3)]),
    description: `${title}, for each length of the past`,
  };
}

/** @param {PastTrial[][]} pasts */
function singularValues(pasts) {
  const thresholds = curves(pasts, "threshold");
  const chart = overPasts(
    "Smallest singular value",
    curves(pasts, "singularValue"),
    column(thresholds.flat(), 1),
  );
  chart.layers.unshift(...thresholds.map((each) => dashed(each, "muted", 1.25)));
  const [first] = thresholds.flat();
  chart.layers.push(label("Guo’s threshold", first, "muted"));
  return chart;
}

/** @param {PastTrial[][]} pasts */
function noiseShares(pasts) {
  const chart = overPasts("Noise share", curves(pasts, "noiseShare"), [0.5, -0.5]);
  const { x, y } = chart;
  chart.layers.unshift(
    box([x.low, x.high], [0, y.high], "muted", 0.12),
    dashed(
      [
        [x.low, 0],
        [x.high, 0],
      ],
      "muted",
      1.25,
    ),
    label("noise could explain it", [1, 0], "muted"),
  );
  return chart;
}

/**
 * @param {Policy} policy
 * @returns {Chart}
 */
function responses({ impulseResponses }) {
  const lines = impulseResponses.flatMap((rows) =>
    rows[0].map((_, j) => ({ points: joined(column(rows, j)), paint: paintOf(j) })),
  );
  const x = axis("Step", [0, impulseResponses[0].length - 1], "whole", 0.04);
  const title = "Estimated impulse response";
  const layers = lines.flatMap(({ points, paint }) => [
    line(points, paint, 1.75),
    dots(points, paint, 2.75),
  ]);
  return { x, y: axis(title, impulseResponses.flat(2)), layers, description: title };
}

/**
 * Each entry is a square whose area is its size.
 * @param {Policy} policy
 * @param {{ inputs: Signal[], outputs: Signal[] }} signals
 * @returns {Chart}
 */
function gain({ gain }, { inputs, outputs }) {
  const largest = Math.max(...gain.flat().map(Math.abs)) || 1;
  /** @type {(index: number, width: number, size: number) => number[]} */
  const span = (index, width, size) =>
    [-1, 1].map((side) => (index + 0.5 + side * 0.46 * size) / width - 0.5);
  const layers = gain.flatMap((row, i) =>
    row.map((entry, j) => {
      const size = Math.sqrt(Math.abs(entry) / largest);
      return box(span(j, outputs.length, size), span(i, inputs.length, size), entry > 0 ? 2 : 3);
    }),
  );
  const steps = [-0.5, gain.length / inputs.length - 0.5];
  return {
    x: axis("Step of the output", steps, "whole", 0.01),
    y: axis("Gain, by step of the input", steps, "whole", 0.01),
    layers,
    description: "The entries of the gain",
  };
}
