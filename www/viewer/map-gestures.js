/** @import { Axes, Zoom } from "./types.js" */

/** @type {Record<string, number[]>} */
const PANS = { ArrowLeft: [40, 0], ArrowRight: [-40, 0], ArrowUp: [0, 40], ArrowDown: [0, -40] };
/** @type {Record<string, number>} */
const ZOOMS = { "+": 0.5, "=": 0.5, "-": 2 };

/** Pan and zoom on the map, by mouse, fingers and keys. */
export class MapGestures {
  #canvas;
  #onZoom;
  /** @type {{ zoom: Zoom, middle: number[], spansPerPixel: number[] } | undefined} */
  #map;
  /** @type {Map<number, number[]>} Where each pressed pointer is. */
  #pointers = new Map();
  /** Whether the wheel zooms without Ctrl. In someone else's page it should scroll. */
  takesWheel = true;

  /**
   * @param {HTMLCanvasElement} canvas
   * @param {(zoom: Zoom | null) => void} onZoom Null asks for the whole run.
   */
  constructor(canvas, onZoom) {
    this.#canvas = canvas;
    this.#onZoom = onZoom;
    canvas.addEventListener("pointerdown", ({ pointerId, offsetX, offsetY, button }) => {
      if (!this.#map || button !== 0) return;
      canvas.setPointerCapture(pointerId);
      this.#pointers.set(pointerId, [offsetX, offsetY]);
    });
    canvas.addEventListener("pointermove", (event) => this.#drag(event));
    canvas.addEventListener("lostpointercapture", (event) =>
      this.#pointers.delete(event.pointerId),
    );
    canvas.addEventListener("dblclick", () => this.#map && onZoom(null));
    canvas.addEventListener("wheel", (event) => this.#turnWheel(event), { passive: false });
    canvas.addEventListener("keydown", (event) => this.#press(event));
  }

  /**
   * Says how the map was drawn. With nothing, gestures are off.
   * @param {Axes} [axes]
   * @param {Zoom} [zoom]
   */
  place(axes, zoom) {
    this.#canvas.classList.toggle("movable", Boolean(axes));
    this.#canvas.tabIndex = axes ? 0 : -1;
    this.#map = axes &&
      zoom && {
        zoom,
        middle: [axes.left + axes.width / 2, axes.top + axes.height / 2],
        spansPerPixel: [(axes.x.high - axes.x.low) / axes.width / zoom.span[0], -1 / axes.height],
      };
  }

  /** @param {number} factor Below 1 to come closer. */
  zoomBy(factor) {
    if (this.#map) this.#carry(this.#map.middle, this.#map.middle, factor);
  }

  /**
   * Brings what lies at one pixel to another, and multiplies the span.
   * @param {number[]} from
   * @param {number[]} to
   * @param {number} factor
   */
  #carry(from, to, factor) {
    if (!this.#map) return;
    const { zoom, middle, spansPerPixel } = this.#map;
    const centre = zoom.centre.map((centre, k) => {
      const pixels = from[k] - middle[k] - factor * (to[k] - middle[k]);
      return centre + pixels * spansPerPixel[k] * zoom.span[k];
    });
    this.#map.zoom = { centre, span: zoom.span.map((span) => factor * span) };
    this.#onZoom(this.#map.zoom);
  }

  /** @param {PointerEvent} event */
  #drag({ pointerId, pointerType, offsetX, offsetY }) {
    const [from, to] = [this.#pointers.get(pointerId), [offsetX, offsetY]];
    if (!from) return;
    this.#pointers.set(pointerId, to);
    const other = [...this.#pointers.values()].find((pixel) => pixel !== to);
    if (other) {
      const apart = (/** @type {number[]} */ [x, y]) => Math.hypot(x - other[0], y - other[1]) + 1;
      const between = (/** @type {number[]} */ pixel) => pixel.map((p, k) => (p + other[k]) / 2);
      this.#carry(between(from), between(to), apart(from) / apart(to));
    } else if (pointerType !== "touch" || this.#canvas.matches(".zoomed")) {
      // Until the map is zoomed, one finger scrolls the page.
      if (String(from) !== String(to)) this.#carry(from, to, 1);
    }
  }

  /** @param {WheelEvent} event */
  #turnWheel(event) {
    const { deltaY, deltaMode, ctrlKey, metaKey, offsetX, offsetY } = event;
    if (!this.#map || !(this.takesWheel || ctrlKey || metaKey)) return;
    event.preventDefault();
    // A pinch on a trackpad comes as small turns with Ctrl.
    const turn = deltaY * (deltaMode ? 0.06 : ctrlKey ? 0.01 : 0.002);
    const pixel = [offsetX, offsetY];
    this.#carry(pixel, pixel, Math.exp(Math.min(Math.max(turn, -0.4), 0.4)));
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const { key } = event;
    if (!this.#map || event.ctrlKey || event.metaKey || event.altKey) return;
    if (key in PANS) this.#carry([0, 0], PANS[key], 1);
    else if (key in ZOOMS) this.zoomBy(ZOOMS[key]);
    else if (key === "0") this.#onZoom(null);
    else return;
    event.preventDefault();
  }
}
