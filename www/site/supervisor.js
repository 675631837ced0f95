/**
 * @typedef {object} Port A worker, or what stands in for one.
 * @property {(order: any) => void} postMessage
 * @property {() => void} terminate
 * @property {((event: any) => unknown) | null} [onmessage]
 * @property {((event: any) => unknown) | null} [onerror]
 */

/**
 * @template Order
 * @typedef {object} Listener
 * @property {(message: any) => void} onMessage
 * @property {() => void} onFailure The worker could not be loaded.
 * @property {(waiting: Order) => void} onStuck The worker kept this order waiting, and is closed.
 */

/** @type {Record<string, string>} */
const relays = {};

/**
 * Gives a worker one order at a time. Of those that come meanwhile, only the newest is kept.
 * @template {object} Order
 */
export class Supervisor {
  /** @type {Order | undefined} The order that the worker has in hand. */
  sent;
  /** @type {Order | undefined} */
  waiting;
  #address;
  #patience;
  #listener;
  /** @type {Port | undefined} */
  #worker;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #timer;

  /**
   * @param {string} address Of the worker's script.
   * @param {number} patience Milliseconds for which an order may wait.
   * @param {Listener<Order>} listener
   */
  constructor(address, patience, listener) {
    this.#address = address;
    this.#patience = patience;
    this.#listener = listener;
  }

  /**
   * Starts a worker, and gives it the order in hand.
   * @param {Port} [standIn] Does the work instead.
   */
  start(standIn) {
    const { onMessage, onFailure } = this.#listener;
    try {
      /** @type {Port} */
      const worker = standIn ?? new Worker(sameOrigin(this.#address), { type: "module" });
      this.#worker = worker;
      worker.onmessage = ({ data }) => this.#worker === worker && onMessage(data);
      worker.onerror = () => this.#worker === worker && onFailure();
    } catch {
      return onFailure();
    }
    if (this.sent) this.post(this.sent);
  }

  /** @param {Order} order */
  send(order) {
    if (this.sent) {
      this.waiting = order;
      const giveUp = () => this.#listener.onStuck(/** @type {Order} */ (this.close()));
      this.#timer ??= setTimeout(giveUp, this.#patience);
    } else {
      this.sent = order;
      if (this.#worker) this.post(order);
      else this.start();
    }
  }

  /** @param {Order} order The one in hand, or another form of it. */
  post(order) {
    this.#worker?.postMessage(order);
  }

  /** Ends the order in hand, and returns the one that waited. */
  release() {
    const { waiting } = this;
    clearTimeout(this.#timer);
    this.sent = this.waiting = this.#timer = undefined;
    return waiting;
  }

  /** Like `release`, and frees the worker. The next order starts another. */
  close() {
    this.#worker?.terminate();
    this.#worker = undefined;
    return this.release();
  }
}

/**
 * A worker must come from the page's own origin, but may import from another.
 * @param {string} address
 */
function sameOrigin(address) {
  const url = new URL(address, import.meta.url);
  if (url.origin === self.origin) return url;
  const script = `import ${JSON.stringify(url.href)};`;
  relays[address] ??= URL.createObjectURL(new Blob([script], { type: "text/javascript" }));
  return relays[address];
}
