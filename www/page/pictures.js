import { isDark, watchTheme } from "../site/theme.js";

/** @import { Scene } from "../package/generated/safestep.js" */

/**
 * @typedef {{ low: number, high: number }} Range
 * @typedef {{ left: number, top: number, width: number, height: number, x: Range, y: Range }} Axes
 */

/** Keeps the canvases showing a scene at one moment, at the screen's own resolution. */
export class Pictures {
  #canvases;
  #onMapDrawn;
  /** @type {Scene | undefined} */
  #scene;
  #samples = 0;
  #frame = 0;

  /**
   * @param {HTMLElement} container
   * @param {(axes: Axes) => void} onMapDrawn
   */
  constructor(container, onMapDrawn) {
    this.#canvases = [...container.querySelectorAll("canvas")];
    this.#onMapDrawn = onMapDrawn;
    const observer = new ResizeObserver(() => this.#draw());
    for (const canvas of this.#canvases) observer.observe(canvas);
    watchTheme(() => this.#draw());
    this.#watchPixelRatio();
  }

  /**
   * Draws at the next frame, however often it is called before then.
   * @param {Scene} scene
   * @param {number} samples
   */
  show(scene, samples) {
    this.#scene = scene;
    this.#samples = samples;
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      this.#draw();
    });
  }

  #draw() {
    for (const canvas of this.#canvases) {
      const size = [canvas.clientWidth, canvas.clientHeight];
      if (!this.#scene || size.includes(0)) continue;
      const { picture } = canvas.dataset;
      const moment = {
        samples: this.#samples,
        pixelRatio: devicePixelRatio,
        dark: isDark(),
      };
      const axes = this.#scene.draw(canvas, { picture, size, ...moment });
      if (picture === "map") this.#onMapDrawn(axes);
    }
  }

  /** The ratio changes with zoom, and when the window moves to another screen. */
  #watchPixelRatio() {
    const onChange = () => {
      this.#draw();
      this.#watchPixelRatio();
    };
    matchMedia(`(resolution: ${devicePixelRatio}dppx)`).addEventListener("change", onChange, {
      once: true,
    });
  }
}
