import { part, update } from "./dom.js";

/** A replay lasts about this long. It starts slowly, since the first steps show the most. */
const SECONDS = 9;
const FIRST_SAMPLES_PER_SECOND = 6;

/** Play, pause, step and scrub through a run's samples. */
export class Player {
  #button;
  #scrubber;
  #readout;
  #onMove;
  #length = 1;
  /** Fractional while playing. */
  #position = 1;
  #frame = 0;

  /**
   * @param {ParentNode} root
   * @param {() => void} onMove Is to call `show`, at once or soon.
   */
  constructor(root, onMove) {
    this.#onMove = onMove;
    this.#button = part(root, "play");
    this.#scrubber = part(root, "scrubber", HTMLInputElement);
    this.#readout = part(root, "readout");
    this.#button.onclick = () => (this.#frame ? this.pause() : this.play());
    this.#scrubber.oninput = () => this.goTo(this.#scrubber.valueAsNumber);
    part(root, "back").onclick = () => this.goTo(this.samples - 1);
    part(root, "forward").onclick = () => this.goTo(this.samples + 1);
  }

  /** How many samples are shown. */
  get samples() {
    return Math.floor(this.#position);
  }

  get length() {
    return this.#length;
  }

  /** The run has grown. A view of its end stays at the end. */
  set length(length) {
    const follows = !this.#frame && this.samples >= this.#length;
    this.#length = length;
    this.#move(follows ? length : this.#position);
  }

  /** @param {string} readout The present sample, in words. */
  show(readout) {
    const [max, value] = [this.#length, this.samples].map(String);
    update(this.#scrubber, { max, value, ariaValueText: readout || null });
    update(this.#readout, { textContent: readout });
  }

  /** @param {number} samples */
  goTo(samples) {
    this.pause();
    this.#move(samples);
  }

  play() {
    this.goTo(this.samples < this.#length ? this.samples : 1);
    let before = performance.now();
    const advance = (/** @type {number} */ now) => {
      const growth = Math.log(1 + this.#length / 10) / SECONDS;
      const speed = Math.max(FIRST_SAMPLES_PER_SECOND, growth * this.#position);
      const shown = this.samples;
      this.#position += (speed * Math.min(Math.max(now - before, 0), 100)) / 1000;
      before = now;
      if (this.samples > shown) this.#move(this.#position);
      if (this.#position >= this.#length) this.pause();
      else this.#frame = requestAnimationFrame(advance);
    };
    this.#frame = requestAnimationFrame(advance);
    this.#button.ariaLabel = "Pause";
  }

  pause() {
    cancelAnimationFrame(this.#frame);
    this.#frame = 0;
    update(this.#button, { ariaLabel: "Play" });
  }

  /** @param {number} position */
  #move(position) {
    this.#position = Math.min(Math.max(position, 1), this.#length);
    this.#onMove();
  }
}
