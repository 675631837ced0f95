import { createSession, minimize } from "../package/index.js";
import { readProblem } from "./input.js";
import { runToEnd, Simulator, SimulatorFault } from "./simulator.js";
import { StateFile } from "./state.js";
import { printable } from "./summary.js";

/** @import { Result, Session } from "../package/types.js" */
/** @import { Flags } from "./arguments.js" */

/** A fault may be the point's doing, and the method retreats. So many in a row are the simulator's. */
const MOST_FAULTS = 3;

/**
 * @param {string} file
 * @param {Flags} flags
 * @param {AbortSignal} signal
 */
export async function solve(file, flags, signal) {
  const { options: written, names } = await readProblem(file);
  const given = Object.entries(flags.options).filter(([, value]) => value !== undefined);
  const settings = { ...written.settings, ...flags.options.settings };
  const options = { ...written, ...Object.fromEntries(given), settings };
  const { command, timeout, grace, "keep-alive": keepAlive = false } = flags;
  if (command === undefined) {
    if (!options.problem) throw new Error(`${file} has no formulas. Name a simulator: --command.`);
    return { names, result: await minimize({ ...options, signal }) };
  }

  const fresh = await createSession(options);
  const state = flags.state === undefined ? undefined : new StateFile(flags.state);
  const session = (await state?.resume(fresh, Boolean(options.method))) ?? fresh;
  const simulator = new Simulator({ command, timeout, grace, keepAlive, signal });
  const variables = names.variables ?? [];
  /** @type {Result} */
  let result;
  try {
    await drive(session, simulator, state, variables, signal);
    result = /** @type {Result} */ (session.result());
  } catch (error) {
    const cause = signal.aborted ? "The run was stopped." : /** @type {Error} */ (error).message;
    result = {
      ...session.result(),
      status: signal.aborted ? "cancelled" : "failed",
      message: state ? `${cause} The same command resumes from ${flags.state}.` : cause,
    };
  }
  await simulator.close();
  return { names, result: await leaveSafe(result, variables, flags) };
}

/**
 * Runs the command of --on-exit. If that fails, so does the run.
 * @param {Result} result
 * @param {string[]} variables
 * @param {Flags} flags
 * @returns {Promise<Result>}
 */
async function leaveSafe(result, variables, { "on-exit": command, timeout, grace }) {
  if (command === undefined) return result;
  const { x, status } = result;
  const point = status === "unsafe-start" ? { x: null, variables: null } : asked(x, variables);
  const failure = await runToEnd({ command, timeout, grace }, { ...point, status });
  if (!failure) return result;
  const warning = `The command of --on-exit ${failure}, so the rig may not be on a safe setting.`;
  return { ...result, status: "failed", message: `${warning} ${result.message}` };
}

/**
 * A point as a command reads it.
 * @param {number[]} x
 * @param {string[]} variables
 */
function asked(x, variables) {
  return { x, variables: Object.fromEntries(variables.map((name, j) => [name, x[j]])) };
}

/**
 * Measures until the run ends. What is thrown is not told to the session, which can go on later.
 * @param {Session} session
 * @param {Simulator} simulator
 * @param {StateFile | undefined} state
 * @param {string[]} variables
 * @param {AbortSignal} signal
 */
async function drive(session, simulator, state, variables, signal) {
  let faults = 0;
  for (let x = session.ask(); x; x = session.ask()) {
    signal.throwIfAborted();
    const { samples, constraints } = session.result();
    let values;
    try {
      values = await simulator.measure({ ...asked(x, variables), sample: samples + 1 });
      faults = 0;
    } catch (error) {
      const mayRetreat = error instanceof SimulatorFault && samples > 0 && !signal.aborted;
      if (!mayRetreat || ++faults >= MOST_FAULTS) throw error;
      console.error(printable(`Sample ${samples + 1} failed. ${error.message}`));
      values = { objective: null, constraints: constraints.map(() => null) };
    }
    session.tell(values);
    state?.write(session);
    if (process.stderr.isTTY) {
      console.error(
        `Sample ${samples + 1}: ${values.objective}, best ${session.result().objective}`,
      );
    }
  }
}
