/** Lets costly work be asked for often and done seldom. */
export class Throttle {
  #work;
  #pause;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #timer;

  /**
   * @param {() => void} work
   * @param {number} pause In milliseconds.
   */
  constructor(work, pause) {
    this.#work = work;
    this.#pause = pause;
  }

  soon() {
    this.#timer ??= setTimeout(() => this.now(), this.#pause);
  }

  now() {
    this.cancel();
    this.#work();
  }

  /** Does the work now if it has been asked for. */
  flush() {
    if (this.cancel()) this.#work();
  }

  /** @returns {boolean} Whether it had been asked for. */
  cancel() {
    const wasAsked = this.#timer !== undefined;
    clearTimeout(this.#timer);
    this.#timer = undefined;
    return wasAsked;
  }
}
