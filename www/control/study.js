// All the computing for one set-up: the design, and for a built-in plant its trial on the truth.
import { designPolicy, planInputs } from "../package/control/index.js";
import { loadControl } from "../package/control/module.js";
import { readController, readPlan } from "../package/control/options.js";
import { withDefaults } from "./defaults.js";
import { byRole } from "./entries.js";
import { runLoop } from "./loop.js";
import { optionsOf, recentOf, recordOf } from "./problem.js";
import { Simulation } from "./simulation.js";

/** @import { Plan, PlanOptions, Policy, Rows } from "../package/control/types.js" */
/** @import { Outcome, Samples, Setup, Trial } from "./types.js" */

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
    const drawn = simulation?.draw();
    const record = setup.file ? recordOf(setup, setup.file) : drawn?.record;
    if (!record) return outcome;
    const { inputs, outputs } = record;
    outcome.traces = [inputs, outputs].flatMap((rows) => rows[0].map((_, j) => trace(rows, j)));
    outcome.rows = inputs.length;
    if (setup.file && setup.defaults) {
      const names = (/** @type {"inputs" | "outputs"} */ key) =>
        byRole(setup)[key].map(({ name }) => name);
      const request = readController({
        record,
        horizon: 1,
        inputNames: names("inputs"),
        outputNames: names("outputs"),
      });
      outcome.filled = withDefaults(setup, (given) => core.findRest(request, given));
    }
    const filled = { ...setup, signals: outcome.filled ?? setup.signals };
    const data = { record, recent: drawn?.recent ?? recentOf(filled, record) };
    const { demands, plan, policy } = optionsOf(filled, simulation?.noiseBound);
    Object.assign(outcome, { demands, recent: data.recent });

    if (plan) {
      outcome.pasts = core.tryPasts(readPlan({ ...data, ...plan }));
      try {
        outcome.plan = await planInputs({ ...data, ...plan });
      } finally {
        if (plan.noiseBound === undefined)
          outcome.validation = await validate(data, plan, outcome.plan);
      }
      if (simulation) outcome.trials = await tryPlans(simulation, outcome.plan, plan);
      if (setup.example) outcome.loop = await runLoop(setup.example, plan);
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
 * How well the model predicts. That matters most when the limits leave no plan.
 * @param {{ record: Samples, recent: Samples }} data
 * @param {Pick<PlanOptions, "horizon" | "past" | "risk">} options
 * @param {Plan} [plan]
 */
async function validate(data, { horizon, past, risk }, plan) {
  const unlimited = () => planInputs({ ...data, horizon, past, risk }).catch(() => undefined);
  const validation = (plan ?? (await unlimited()))?.validation;
  if (!validation) return undefined;
  return { ...validation, measured: validation.rows.map((row) => data.record.outputs[row]) };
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
  // Choosing the past is most of the work of a calibration.
  const past = first.validation ? first.past : options.past;
  const [trials, end] = [[apply(first)], performance.now() + TRIAL_TIME];
  while (trials.length < TRIALS && performance.now() < end) {
    trials.push(
      await planInputs({ ...simulation.draw(), ...options, past }).then(apply, () => ({})),
    );
  }
  return trials;
}

/**
 * Both gains under the same noise.
 * @param {Simulation} simulation
 * @param {Policy} policy
 * @param {{ horizon: number, noiseBound?: number | number[], disturbanceBound: number[] }} options
 * @returns {Trial[]}
 */
function tryPolicy(simulation, { gain, nominal }, { horizon, noiseBound, disturbanceBound }) {
  const outputBounds = Array.isArray(noiseBound) ? noiseBound : nominal.outputs[0].map(() => 0);
  return Array.from({ length: TRIALS }, () => {
    const [v, w] = [outputBounds, disturbanceBound].map((bounds) =>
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
