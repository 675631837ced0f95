import { compileControl } from "../package/control/module.js";
import { Supervisor } from "../site/supervisor.js";
import workerAddress from "./worker.js?worker&url";

/** @import { Outcome, Setup } from "./types.js" */

/**
 * @typedef {object} Listener
 * @property {(share: number) => void} onProgress
 * @property {(setup: Setup, outcome: Outcome, isLatest: boolean) => void} onOutcome
 */

/** Milliseconds for which a newer set-up waits, before the worker is replaced. */
const PATIENCE = 400;
const NOT_LOADED = { fault: { message: "The solver could not be loaded." } };

/** Studies the newest set-up in a worker. */
export class Solver {
  #listener;
  /** @type {Supervisor<{ module: WebAssembly.Module, setup: Setup }>} */
  #worker = new Supervisor(workerAddress, PATIENCE, {
    onMessage: ({ share, outcome }) =>
      outcome ? this.#finish(outcome) : this.#listener.onProgress(share),
    onFailure: () => this.#finish(NOT_LOADED),
    onStuck: (waiting) => this.#worker.send(waiting),
  });
  /** @type {Setup | undefined} */
  #newest;

  /** @param {Listener} listener */
  constructor(listener) {
    this.#listener = listener;
    // At once, so that it loads while the module compiles.
    this.#worker.start();
  }

  /** @param {Setup} setup It must not change afterwards. */
  async solve(setup) {
    this.#newest = setup;
    const module = await compileControl().catch(() => undefined);
    if (setup !== this.#newest) return;
    if (module) this.#worker.send({ module, setup });
    else this.#listener.onOutcome(setup, NOT_LOADED, true);
  }

  stop() {
    this.#newest = undefined;
    this.#worker.close();
  }

  /** @param {Outcome} outcome */
  #finish(outcome) {
    const { sent } = this.#worker;
    const waiting = outcome === NOT_LOADED ? this.#worker.close() : this.#worker.release();
    if (waiting) this.#worker.send(waiting);
    if (sent) this.#listener.onOutcome(sent.setup, outcome, !waiting);
  }
}
