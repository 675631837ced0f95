import { element, part, update } from "../site/dom.js";
import { figure } from "../site/numbers.js";

/** @import { Scene } from "../package/generated/playground.js" */
/** @import { Axes, View, Zoom } from "./types.js" */
/** @typedef {View & { picture: string, step: number, colours: number[], unproved: boolean, dark: boolean }} Sight A view with nothing left open. */
/** @typedef {(map?: { axes: Axes, zoom: Zoom }) => void} OnDrawn Gets nothing unless the main picture is the map. */

const SIGN_SIZE = [20, 14];

/** Keeps the canvases and the legend showing a scene, at the screen's own resolution. */
export class Pictures {
  #canvases;
  #legend;
  #hint;
  /** @type {{ scene: Scene, sight: Sight, onDrawn: OnDrawn } | undefined} */
  #shown;
  #frame = 0;
  /** @type {Map<Element, number[]>} Kept, since asking for a size forces a layout. */
  #sizes = new Map();
  #backdrop = element("canvas", {});
  /** What the legend's signs were drawn for. */
  #signs = "";

  /**
   * @param {HTMLElement} root
   * @param {AbortSignal} signal Ends all drawing.
   */
  constructor(root, signal) {
    this.#canvases = [...part(root, "pictures").querySelectorAll("canvas")];
    this.#legend = part(root, "legend");
    this.#hint = part(root, "hint");
    const observer = new ResizeObserver((entries) => {
      for (const { target } of entries)
        this.#sizes.set(target, [target.clientWidth, target.clientHeight]);
      this.#drawSoon();
    });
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
   * @param {OnDrawn} onDrawn
   */
  show(scene, sight, onDrawn) {
    this.#shown = { scene, sight, onDrawn };
    const { dataset } = this.#canvases[0];
    if (dataset.picture !== sight.picture) dataset.picture = sight.picture;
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
    const pictures = this.#canvases.map((canvas) => {
      const request = this.#request(canvas, sight);
      if (request[2].includes(0)) return undefined;
      const drawn = scene.draw(canvas, this.#backdrop, devicePixelRatio, request);
      if (drawn.hasBackdrop) slipUnder(this.#backdrop, canvas);
      return drawn;
    });
    // Only now, since a canvas works out the page's styles again for its text after each change.
    for (const [k, drawn] of pictures.entries()) {
      if (drawn) this.#canvases[k].ariaLabel = drawn.description;
    }
    const [main] = pictures;
    if (main) this.#shown?.onDrawn(main.axes ? main : undefined);
  }

  /**
   * @param {Scene} scene
   * @param {Sight} sight
   */
  #drawLegend(scene, sight) {
    const keys = [pictureOf(sight.picture), sight, SIGN_SIZE];
    const labels = scene.legend([], devicePixelRatio, keys);
    const signs = JSON.stringify([
      labels,
      sight.colours,
      sight.focus,
      sight.dark,
      devicePixelRatio,
    ]);
    if (signs === this.#signs) return;
    this.#signs = signs;
    const canvases = labels.map(() => element("canvas", { ariaHidden: "true" }));
    this.#legend.replaceChildren(
      ...labels.map((label, k) => element("li", {}, canvases[k], label)),
    );
    scene.legend(canvases, devicePixelRatio, keys);
  }

  /**
   * Shows the exact values under the pointer.
   * @param {HTMLCanvasElement} canvas
   * @param {MouseEvent} event
   */
  #explain(canvas, { offsetX, offsetY, buttons }) {
    if (!this.#shown || buttons) return;
    const found = this.#shown.scene.hint(
      offsetX,
      offsetY,
      this.#request(canvas, this.#shown.sight),
    );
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

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {Sight} sight
   * @returns {[unknown, Sight, number[]]}
   */
  #request(canvas, sight) {
    return [pictureOf(canvas.dataset.picture ?? "map"), sight, this.#sizes.get(canvas) ?? [0, 0]];
  }

  #hideHint() {
    update(this.#hint, { hidden: true });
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

/** @param {number} value */
function exactly(value) {
  const isTiny = value !== 0 && Math.abs(value) < 1e-3;
  return isTiny
    ? Number(value.toPrecision(7)).toExponential().replaceAll("-", "−")
    : figure(value, 10);
}

/**
 * @param {HTMLCanvasElement} backdrop
 * @param {HTMLCanvasElement} canvas
 */
function slipUnder(backdrop, canvas) {
  const context = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  context.resetTransform();
  context.globalCompositeOperation = "destination-over";
  context.drawImage(backdrop, 0, 0);
  context.globalCompositeOperation = "source-over";
}
