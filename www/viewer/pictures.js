import { element, part } from "../site/dom.js";
import { figure } from "../site/numbers.js";

/** @import { Scene } from "../package/generated/safestep.js" */
/** @import { Axes, View, Zoom } from "./types.js" */
/** @typedef {View & { picture: string, step: number, unproved: boolean, dark: boolean }} Sight A view with nothing left open. */

const SIGN_SIZE = [20, 14];

/** Keeps the canvases and the legend showing a scene, at the screen's own resolution. */
export class Pictures {
  #canvases;
  #legend;
  #hint;
  #onMainDrawn;
  /** @type {{ scene: Scene, sight: Sight } | undefined} */
  #shown;
  #frame = 0;

  /**
   * @param {HTMLElement} root
   * @param {(axes?: Axes, zoom?: Zoom) => void} onMainDrawn Gets nothing unless it was the map.
   * @param {AbortSignal} signal Ends all drawing.
   */
  constructor(root, onMainDrawn, signal) {
    this.#canvases = [...part(root, "pictures").querySelectorAll("canvas")];
    this.#legend = part(root, "legend");
    this.#hint = part(root, "hint");
    this.#onMainDrawn = onMainDrawn;
    const observer = new ResizeObserver(() => this.#drawSoon());
    for (const canvas of this.#canvases) {
      observer.observe(canvas);
      canvas.onpointermove = canvas.onclick = (event) => this.#explain(canvas, event);
      canvas.onpointerleave = () => this.#hideHint();
    }
    this.#watchPixelRatio(signal);
    signal.addEventListener("abort", () => {
      observer.disconnect();
      this.#shown = undefined;
    });
  }

  /**
   * Draws at the next frame, however often it is called before then.
   * @param {Scene} scene
   * @param {Sight} sight
   */
  show(scene, sight) {
    this.#shown = { scene, sight };
    this.#canvases[0].dataset.picture = sight.picture;
    this.#drawSoon();
  }

  #drawSoon() {
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      if (this.#shown) this.#draw(this.#shown.scene, this.#shown.sight);
    });
  }

  /**
   * @param {Scene} scene
   * @param {Sight} sight
   */
  #draw(scene, sight) {
    this.#hideHint();
    this.#drawLegend(scene, sight);
    const requests = this.#canvases.map((canvas) => request(canvas, sight));
    for (const [k, canvas] of this.#canvases.entries()) {
      if (requests[k][2].includes(0)) continue;
      const { description, axes, zoom } = scene.draw(canvas, devicePixelRatio, requests[k]);
      canvas.ariaLabel = description;
      if (k === 0) this.#onMainDrawn(axes ?? undefined, zoom ?? undefined);
    }
  }

  /**
   * @param {Scene} scene
   * @param {Sight} sight
   */
  #drawLegend(scene, sight) {
    const keys = [pictureOf(sight.picture), sight, SIGN_SIZE];
    const draw = () =>
      scene.legend([...this.#legend.querySelectorAll("canvas")], devicePixelRatio, keys);
    const labels = draw();
    if (labels.join("") === this.#legend.textContent) return;
    const sign = () => element("canvas", { ariaHidden: "true" });
    this.#legend.replaceChildren(...labels.map((label) => element("li", {}, sign(), label)));
    draw();
  }

  /**
   * Shows the exact values under the pointer.
   * @param {HTMLCanvasElement} canvas
   * @param {MouseEvent} event
   */
  #explain(canvas, { offsetX, offsetY, buttons }) {
    if (!this.#shown || buttons) return;
    const found = this.#shown.scene.hint(offsetX, offsetY, request(canvas, this.#shown.sight));
    if (!found) return this.#hideHint();
    /** @type {{ pixel: number[], title: string, rows: [string, number][] }} */
    const { pixel, title, rows } = found;
    const cells = rows.flatMap(([name, value]) => [name, exactly(value)]);
    const box = element("div", {}, title && element("b", {}, title));
    box.append(...cells.map((cell) => element("span", {}, cell)));
    this.#hint.replaceChildren(box);
    this.#hint.hidden = false;
    this.#hint.classList.toggle("on-mark", title !== "");
    const [own, all] = [canvas, this.#hint.parentElement ?? canvas].map((part) =>
      part.getBoundingClientRect(),
    );
    const [x, y] = [own.left - all.left + pixel[0], own.top - all.top + pixel[1]];
    this.#hint.style.translate = `${x}px ${y}px`;
    const { offsetWidth: width, offsetHeight: height } = box;
    const right = x + width + 18 < all.width ? 14 : Math.max(-14 - width, -x);
    box.style.translate = `${right}px ${y + height + 18 < all.height ? 14 : -14 - height}px`;
  }

  #hideHint() {
    this.#hint.hidden = true;
  }

  /**
   * The ratio changes with zoom, and when the window moves to another screen.
   * @param {AbortSignal} signal
   */
  #watchPixelRatio(signal) {
    const onChange = () => {
      this.#drawSoon();
      this.#watchPixelRatio(signal);
    };
    const query = matchMedia(`(resolution: ${devicePixelRatio}dppx)`);
    query.addEventListener("change", onChange, { once: true, signal });
  }
}

/**
 * A picture's name as src/plot/view.rs has it.
 * @param {string} name
 */
export function pictureOf(name) {
  return name.startsWith("plot-") ? { charts: Number(name.slice(5)) } : name;
}

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Sight} sight
 * @returns {[unknown, Sight, number[]]}
 */
function request(canvas, sight) {
  const size = [canvas.clientWidth, canvas.clientHeight];
  return [pictureOf(canvas.dataset.picture ?? "map"), sight, size];
}

/** @param {number} value */
function exactly(value) {
  const isTiny = value !== 0 && Math.abs(value) < 1e-3;
  return isTiny
    ? Number(value.toPrecision(7)).toExponential().replaceAll("-", "−")
    : figure(value, 10);
}
