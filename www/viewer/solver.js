import { Supervisor } from "../site/supervisor.js";
import workerAddress from "./worker.js?worker&url";

/** @import { Order, Reply } from "./types.js" */

/** How long the worker goes on between replies, in milliseconds. */
const TURN = 50;
/** A worker that keeps a new order waiting this long is stuck in one long step. */
const PATIENCE = 1000;
/** @type {Reply} */
const NOT_LOADED = { updates: [], isDone: true, fatal: "The solver could not be loaded." };
/** @type {Reply} */
const INTERRUPTED = { updates: [], isDone: true, fatal: "Stopped in the middle of a long step." };

/**
 * The page's end of the worker. The worker takes a turn only when asked, so it never runs ahead of
 * what the page can draw.
 */
export class Solver {
  /** @type {Supervisor<Order>} */
  #worker = new Supervisor(workerAddress, PATIENCE, {
    onMessage: (reply) => this.#hear(reply),
    onFailure: () => this.#worker.start(workOnPage()),
    onStuck: (waiting) => (waiting.begin ? this.#worker.send(waiting) : this.#hear(INTERRUPTED)),
  });
  /** @type {((reply: Reply) => void) | undefined} Set while runs are going on. */
  #listener;

  /** The worker starts at once, so that it loads while the module compiles. */
  constructor() {
    this.#worker.start();
  }

  /**
   * Starts runs, and drops those before.
   * @param {Order} order
   * @param {(reply: Reply) => void} listener
   */
  solve(order, listener) {
    this.#listener = listener;
    this.#worker.send(order);
  }

  stop() {
    if (this.#listener) this.#worker.send({ ...this.#worker.waiting, milliseconds: 0, stop: true });
  }

  close() {
    this.#worker.close();
  }

  /** @param {Reply} reply */
  #hear(reply) {
    if (reply.wantsFullModule) return void this.#sendFullModule();
    const [worker, listener] = [this.#worker, this.#listener];
    const waiting = reply.fatal ? worker.close() : worker.release();
    if (waiting?.begin) return worker.send(waiting);
    if (reply.isDone) this.#listener = undefined;
    else worker.send(waiting ?? { milliseconds: TURN });
    listener?.(reply);
  }

  /** The page compiles it, so that all its workers share one. */
  async #sendFullModule() {
    const { sent } = this.#worker;
    const fullModule = await import("../package/core.js")
      .then(({ compileCore }) => compileCore())
      .catch(() => undefined);
    if (!sent || sent !== this.#worker.sent) return;
    if (fullModule) this.#worker.post({ ...sent, fullModule });
    else this.#hear(NOT_LOADED);
  }
}

/** Stands in for the worker on a host page whose policy forbids one. */
function workOnPage() {
  const jobs = import("./jobs.js").then(({ Jobs }) => new Jobs());
  const carryOut = async (/** @type {Order} */ order) => {
    const data = await jobs.then((jobs) => jobs.carryOut(order)).catch(() => NOT_LOADED);
    standIn.onmessage?.({ data });
  };
  /** @type {import("../site/supervisor.js").Port} */
  const standIn = { postMessage: (order) => setTimeout(carryOut, 0, order), terminate() {} };
  return standIn;
}
