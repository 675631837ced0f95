/** Tells a long computation when to let its thread attend to other things. */
export class Pace {
  #interval;
  #since = performance.now();

  /** @param {number} interval In milliseconds. */
  constructor(interval) {
    this.#interval = interval;
  }

  get isDue() {
    return performance.now() - this.#since >= this.#interval;
  }

  /** Waits for a turn of the event loop. A timer would be slowed in a background tab. */
  async pause() {
    const { port1, port2 } = new MessageChannel();
    await new Promise((resolve) => {
      port1.onmessage = resolve;
      port2.postMessage(null);
    });
    port1.close();
    this.#since = performance.now();
  }
}
