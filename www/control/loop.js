// The receding horizon on a built-in plant: its run, its pictures and its words.
import { createController } from "../package/control/index.js";
import { heading } from "../table/names.js";
import { byRole } from "./entries.js";
import { axis, box, column, crosses, dashed, dots, held, joined, line } from "./marks.js";
import { Simulation } from "./simulation.js";

/** @import { ControllerOptions } from "../package/control/types.js" */
/** @import { Chart } from "./marks.js" */
/** @import { Demands, Loop, Outcome, Setup } from "./types.js" */

const STEPS = 40;
/** Milliseconds after which the loop is cut short. */
const LOOP_TIME = 1000;

/**
 * @param {NonNullable<Setup["example"]>} example
 * @param {Omit<ControllerOptions, "record">} options
 * @returns {Promise<Loop>}
 */
export async function runLoop(example, options) {
  const simulation = new Simulation(example);
  const { record, recent } = simulation.draw();
  const controller = await createController({ record, ...options });
  const [plant, end] = [simulation.start(), performance.now() + LOOP_TIME];
  /** @type {Loop} */
  const loop = { inputs: [], outputs: [], readings: [], reused: 0 };
  try {
    while (loop.inputs.length < STEPS && performance.now() < end) {
      const { inputs, age } = controller.step({
        inputs: [...recent.inputs, ...loop.inputs],
        outputs: [...recent.outputs, ...loop.readings],
      });
      const { truth, reading } = plant(inputs);
      loop.inputs.push(inputs);
      loop.outputs.push(truth);
      loop.readings.push(reading);
      loop.reused += Number(age > 0);
    }
  } catch (error) {
    loop.fault = /** @type {Error} */ (error).message;
  }
  return loop;
}

/**
 * @param {number[]} values
 * @param {Demands} demands Those of a plan, whose last step's go on for ever.
 */
function breaches(values, { lower, upper }) {
  return joined(values).filter(([step, value]) => {
    const k = Math.min(step, lower.length - 1);
    return value < (lower[k] ?? -Infinity) || value > (upper[k] ?? Infinity);
  });
}

/**
 * @param {Setup} setup
 * @param {Outcome} outcome
 * @returns {Chart[]}
 */
export function loopCharts(setup, { loop, demands }) {
  if (!loop?.inputs.length || !demands) return [];
  const x = axis("Step", [0, loop.inputs.length], "whole", 0.01);
  return /** @type {const} */ (["outputs", "inputs"]).flatMap((key) =>
    byRole(setup)[key].map((signal, j) => {
      const [values, wanted, title] = [column(loop[key], j), demands[key][j], heading(signal)];
      const readings = key === "outputs" ? column(loop.readings, j) : [];
      const y = axis(title, [...values, ...readings], "linear", 0.15);
      const level = (/** @type {number} */ value) => [x.low, x.high].map((step) => [step, value]);
      const walls = /** @type {const} */ (["lower", "upper"]).flatMap((side) => {
        const limit = wanted[side].at(-1);
        if (typeof limit !== "number" || limit < y.low || limit > y.high) return [];
        const beyond = side === "lower" ? y.low : y.high;
        return [box([x.low, x.high], [limit, beyond], "unsafe"), line(level(limit), "wall", 1.25)];
      });
      const course =
        key === "inputs"
          ? [line(held(values), "path", 2)]
          : [
              dashed(level(wanted.target), "safe", 1.25),
              dots(joined(readings), "muted", 1.75),
              line(joined(values), "path", 2),
            ];
      const layers = [...walls, ...course, crosses(breaches(values, wanted), "alarm", 4)];
      return { x, y, layers, description: `${title}, in closed loop` };
    }),
  );
}

/** @param {Outcome} outcome */
export function loopInWords({ loop, demands, plan }) {
  if (!loop || !demands) return "";
  const broken = demands.outputs.flatMap((wanted, j) => breaches(column(loop.outputs, j), wanted));
  const steps = new Set(broken.map(([step]) => step)).size;
  return [
    "The true plant gets only the first inputs of each plan. Then its outputs are read, with noise, and a new plan is made.",
    plan?.limits.length && `A limit was broken in ${steps} of ${loop.inputs.length} steps.`,
    loop.reused > 0 && `In ${loop.reused} of them no new plan was found, and the last one went on.`,
    loop.fault && `Then the loop stopped. ${loop.fault}`,
  ]
    .filter(Boolean)
    .join(" ");
}
