import { compileControl } from "../package/control/module.js";
import { sameOrigin } from "../site/worker-address.js";
import workerAddress from "./worker.js?worker&url";

/** @import { Outcome, Setup } from "./types.js" */

/**
 * @typedef {object} Listener
 * @property {(share: number) => void} onProgress
 * @property {(setup: Setup, outcome: Outcome, isLatest: boolean) => void} onOutcome
 */

/** Milliseconds for which a newer set-up waits, before the worker is replaced. */
const PATIENCE = 400;

/** Studies the newest set-up in a worker. */
export class Solver {
  #listener;
  /** @type {Worker | undefined} */
  #worker;
  /** @type {Setup | undefined} */
  #running;
  /** @type {Setup | undefined} */
  #waiting;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #timer;

  /** @param {Listener} listener */
  constructor(listener) {
    this.#listener = listener;
  }

  /** @param {Setup} setup It must not change afterwards. */
  solve(setup) {
    this.#waiting = setup;
    if (!this.#running) this.#next();
    else {
      this.#timer ??= setTimeout(() => {
        this.#dropWorker();
        this.#next();
      }, PATIENCE);
    }
  }

  stop() {
    this.#waiting = undefined;
    this.#dropWorker();
    this.#next();
  }

  #dropWorker() {
    this.#worker?.terminate();
    this.#worker = undefined;
  }

  async #next() {
    clearTimeout(this.#timer);
    const setup = this.#waiting;
    [this.#running, this.#waiting, this.#timer] = [setup, undefined, undefined];
    if (!setup) return;
    try {
      this.#worker ??= this.#startWorker();
      const module = await compileControl();
      if (this.#running === setup) this.#worker?.postMessage({ module, setup });
    } catch {
      if (this.#running === setup) this.#fail();
    }
  }

  #startWorker() {
    const worker = new Worker(sameOrigin(workerAddress), { type: "module" });
    worker.onmessage = ({ data: { share, outcome } }) => {
      if (worker !== this.#worker) return;
      if (outcome) this.#finish(outcome);
      else this.#listener.onProgress(share);
    };
    worker.onerror = () => worker === this.#worker && this.#fail();
    return worker;
  }

  #fail() {
    this.#dropWorker();
    this.#finish({ fault: { message: "The solver could not be loaded." } });
  }

  /** @param {Outcome} outcome */
  #finish(outcome) {
    const [setup, isLatest] = [this.#running, !this.#waiting];
    this.#next();
    if (setup) this.#listener.onOutcome(setup, outcome, isLatest);
  }
}
