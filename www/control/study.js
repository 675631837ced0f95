// All the computing for one set-up: the design, and for a built-in plant its trial on the truth.
import { designPolicy, planInputs } from "../package/control/index.js";
import { loadControl } from "../package/control/module.js";
import { readPlan } from "../package/control/options.js";
import { optionsOf, samplesOf } from "./problem.js";
import { Simulation } from "./simulation.js";

/** @import { Plan, PlanOptions, Policy, Rows } from "../package/control/types.js" */
/** @import { Outcome, Setup, Trial } from "./types.js" */

const TRIALS = 50;
/** Milliseconds after which no further record is drawn. */
const TRIAL_TIME = 1500;
const TRACE_BUCKETS = 1000;

/**
 * @param {Setup} setup
 * @param {(share: number) => void} onProgress
 * @returns {Promise<Outcome>}
 */
export async function study(setup, onProgress) {
  /** @type {Outcome} */
  const outcome = {};
  try {
    const core = await loadControl();
    const simulation = setup.example && new Simulation(setup.example);
    const data = setup.file ? samplesOf(setup, setup.file) : simulation?.draw();
    if (!data) return outcome;
    const { inputs, outputs } = data.record;
    outcome.traces = [inputs, outputs].flatMap((rows) => rows[0].map((_, j) => trace(rows, j)));
    Object.assign(outcome, { rows: inputs.length, recent: data.recent });

    const { demands, plan, policy } = optionsOf(setup, simulation?.noise);
    outcome.demands = demands;
    if (plan) {
      outcome.pasts = core.tryPasts(readPlan({ ...data, ...plan }));
      outcome.plan = await planInputs({ ...data, ...plan });
      if (simulation) outcome.trials = await tryPlans(simulation, outcome.plan, plan);
    } else {
      outcome.policy = await designPolicy({ ...data, ...policy, onProgress });
      if (simulation) outcome.trials = tryPolicy(simulation, outcome.policy, policy);
      outcome.trueError = simulation?.errorOf(outcome.policy);
    }
  } catch (error) {
    const { message, code } = /** @type {NonNullable<Outcome["fault"]>} */ (error);
    outcome.fault = { message, code };
  }
  return outcome;
}

/**
 * The plan on show, then those from fresh records.
 * @param {Simulation} simulation
 * @param {Plan} first
 * @param {Omit<PlanOptions, "record" | "recent">} options
 */
async function tryPlans(simulation, first, options) {
  /** @type {(plan: Plan) => Trial} */
  const apply = ({ inputs, outputs, errorBars, plain }) => {
    const safe = simulation.follow(inputs);
    const shares = safe.outputs.map((row, step) =>
      row.map((value, j) => (value - outputs[step][j]) / errorBars[step][j]),
    );
    return { safe, shares, rival: plain ? simulation.follow(plain.inputs) : undefined };
  };
  const [trials, end] = [[apply(first)], performance.now() + TRIAL_TIME];
  while (trials.length < TRIALS && performance.now() < end) {
    trials.push(await planInputs({ ...simulation.draw(), ...options }).then(apply, () => ({})));
  }
  return trials;
}

/**
 * Both gains under the same noise.
 * @param {Simulation} simulation
 * @param {Policy} policy
 * @param {{ horizon: number, noiseBound: number[], disturbanceBound: number[] }} options
 * @returns {Trial[]}
 */
function tryPolicy(simulation, { gain, nominal }, { horizon, noiseBound, disturbanceBound }) {
  return Array.from({ length: TRIALS }, () => {
    const [v, w] = [noiseBound, disturbanceBound].map((bounds) =>
      simulation.extremes(bounds, horizon),
    );
    return {
      safe: simulation.close(gain, { v, w }),
      rival: simulation.close(nominal.gain, { v, w }),
    };
  });
}

/**
 * A line through one column. A long one is thinned to the least and the most of each stretch.
 * @param {Rows} rows
 * @param {number} j
 */
function trace(rows, j) {
  if (rows.length <= 2 * TRACE_BUCKETS) return rows.map((row, step) => [step, row[j]]);
  const stretch = Math.ceil(rows.length / TRACE_BUCKETS);
  const points = [];
  for (let step = 0; step < rows.length; step += stretch) {
    const values = rows.slice(step, step + stretch).map((row) => row[j]);
    points.push([step, Math.min(...values)], [step, Math.max(...values)]);
  }
  return points;
}
