import { createSession, minimize } from "../package/index.js";
import { readProblem } from "./input.js";
import { Simulator, SimulatorFault } from "./simulator.js";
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
  const { command, timeout, "keep-alive": keepAlive = false } = flags;
  if (command === undefined) {
    if (!options.problem) throw new Error(`${file} has no formulas. Name a simulator: --command.`);
    return { names, result: await minimize({ ...options, signal }) };
  }

  const fresh = await createSession(options);
  const state = flags.state === undefined ? undefined : new StateFile(flags.state);
  const session = (await state?.resume(fresh, Boolean(options.method))) ?? fresh;
  const simulator = new Simulator({ command, timeout, keepAlive, signal });
  try {
    await drive(session, simulator, state, names.variables ?? [], signal);
    return { names, result: session.result() };
  } catch (error) {
    const cause = signal.aborted ? "The run was stopped." : /** @type {Error} */ (error).message;
    /** @type {Result} */
    const result = {
      ...session.result(),
      status: signal.aborted ? "cancelled" : "failed",
      message: state ? `${cause} The same command resumes from ${flags.state}.` : cause,
    };
    return { names, result };
  } finally {
    await simulator.close();
  }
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
    const named = Object.fromEntries(variables.map((name, j) => [name, x[j]]));
    let values;
    try {
      values = await simulator.measure({ x, variables: named, sample: samples + 1 });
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
