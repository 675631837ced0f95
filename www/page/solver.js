/**
 * @typedef {{ kind: "solve", id: number, setup: object, module: WebAssembly.Module } | { kind: "stop" }} Order
 *
 * @typedef {object} Progress
 * @property {number} id
 * @property {Uint8Array} [news] More of the record, for `Scene.receive`.
 * @property {import("../package/types.js").Result} [result] Present in the last message.
 * @property {string} [fault] Why the run could not be made or finished.
 * @property {boolean} [isFatal] The worker is of no further use.
 */

/** A worker that does not answer in this many milliseconds is stuck in one long step. */
const PATIENCE = 1000;

/** The page's end of the worker. It follows one run at a time. */
export class Solver {
  #module;
  /** @type {Worker | undefined} */
  #worker;
  #id = 0;
  /** @type {((progress: Progress) => void) | undefined} Set while a run is going on. */
  #listener;
  #lastHeard = 0;

  /** @param {WebAssembly.Module} module */
  constructor(module) {
    this.#module = module;
  }

  /**
   * Starts a run, and drops the one before.
   * @param {object} setup
   * @param {(progress: Progress) => void} listener
   */
  solve(setup, listener) {
    if (this.#listener && performance.now() - this.#lastHeard > PATIENCE) this.#discardWorker();
    if (!this.#listener || !this.#worker) this.#lastHeard = performance.now();
    this.#worker ??= this.#startWorker();
    this.#listener = listener;
    this.#worker.postMessage({ kind: "solve", id: ++this.#id, setup, module: this.#module });
  }

  stop() {
    const id = this.#id;
    this.#worker?.postMessage({ kind: "stop" });
    setTimeout(() => {
      if (this.#listener)
        this.#hear({
          id,
          fault: "Stopped in the middle of a long step.",
          isFatal: id === this.#id,
        });
    }, PATIENCE);
  }

  #startWorker() {
    const worker = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
    worker.onmessage = ({ data }) => this.#hear(data);
    worker.onerror = () =>
      this.#hear({ id: this.#id, fault: "The solver could not be loaded.", isFatal: true });
    return worker;
  }

  /** @param {Progress} progress */
  #hear(progress) {
    this.#lastHeard = performance.now();
    if (progress.isFatal) this.#discardWorker();
    else if (progress.id !== this.#id) return;
    const listener = this.#listener;
    if (progress.result || progress.fault) this.#listener = undefined;
    listener?.(progress);
  }

  #discardWorker() {
    this.#worker?.terminate();
    this.#worker = undefined;
  }
}
