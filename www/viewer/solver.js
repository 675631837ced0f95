import { sameOrigin } from "../site/worker-address.js";
import workerAddress from "./worker.js?worker&url";

/** @import { Order, Reply } from "./types.js" */

/** How long the worker goes on between replies, in milliseconds. */
const TURN = 50;
/** A worker that keeps a new order waiting this long is stuck in one long step. */
const PATIENCE = 1000;
/** @type {Reply} */
const NOT_LOADED = { updates: [], isDone: true, fatal: "The solver could not be loaded." };

/**
 * The page's end of the worker. The worker takes a turn only when asked, so it never runs ahead of
 * what the page can draw.
 */
export class Solver {
  /** @type {Pick<Worker, "postMessage" | "terminate"> | undefined} */
  #worker;
  /** @type {Order | undefined} The order that the worker has in hand. */
  #sent;
  /** @type {Order | undefined} */
  #waiting;
  /** @type {((reply: Reply) => void) | undefined} Set while runs are going on. */
  #listener;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #timer;

  /** Made at once, so that it loads while the module compiles. */
  constructor() {
    this.#worker = this.#startWorker();
  }

  /**
   * Starts runs, and drops those before.
   * @param {Order} order
   * @param {(reply: Reply) => void} listener
   */
  solve(order, listener) {
    this.#listener = listener;
    this.#send(order);
  }

  stop() {
    if (this.#listener) this.#send({ ...this.#waiting, milliseconds: 0, stop: true });
  }

  /** Frees the worker. Another is made if it is needed. */
  close() {
    clearTimeout(this.#timer);
    this.#worker?.terminate();
    this.#worker = this.#sent = this.#waiting = this.#timer = undefined;
  }

  /** @param {Order} order */
  #send(order) {
    if (this.#sent) {
      this.#waiting = order;
      this.#timer ??= setTimeout(() => this.#loseWorker(), PATIENCE);
    } else {
      this.#sent = order;
      this.#worker ??= this.#startWorker();
      this.#worker.postMessage(order);
    }
  }

  #loseWorker() {
    const waiting = this.#waiting;
    this.close();
    if (waiting?.begin) this.#send(waiting);
    else this.#hear({ updates: [], isDone: true, fatal: "Stopped in the middle of a long step." });
  }

  /** @param {Reply} reply */
  #hear(reply) {
    if (reply.wantsFullModule) return void this.#sendFullModule();
    const [waiting, listener] = [this.#waiting, this.#listener];
    clearTimeout(this.#timer);
    this.#sent = this.#waiting = this.#timer = undefined;
    if (reply.fatal) this.close();
    if (waiting?.begin) return this.#send(waiting);
    if (reply.isDone) this.#listener = undefined;
    else this.#send(waiting ?? { milliseconds: TURN });
    listener?.(reply);
  }

  /** The page compiles it, so that all its workers share one. */
  async #sendFullModule() {
    const worker = this.#worker;
    try {
      const fullModule = await (await import("../package/core.js")).compileCore();
      if (this.#worker === worker) worker?.postMessage({ ...this.#sent, fullModule });
    } catch {
      if (this.#worker === worker) this.#hear(NOT_LOADED);
    }
  }

  #startWorker() {
    try {
      const worker = new Worker(sameOrigin(workerAddress), { type: "module" });
      worker.onmessage = ({ data }) => this.#worker === worker && this.#hear(data);
      worker.onerror = () => {
        if (this.#worker !== worker) return;
        this.#worker = this.#workOnPage();
        if (this.#sent) this.#worker.postMessage(this.#sent);
      };
      return worker;
    } catch {
      return this.#workOnPage();
    }
  }

  /** For a host page whose policy forbids the worker. */
  #workOnPage() {
    const jobs = import("./jobs.js").then(({ Jobs }) => new Jobs());
    const carryOut = async (/** @type {Order} */ order) => {
      const reply = await jobs.then((jobs) => jobs.carryOut(order)).catch(() => NOT_LOADED);
      if (this.#worker === standIn) this.#hear(reply);
    };
    /** @type {Pick<Worker, "postMessage" | "terminate">} */
    const standIn = { postMessage: (order) => setTimeout(carryOut, 0, order), terminate() {} };
    return standIn;
  }
}
