/** @import { Axes, Range } from "./types.js" */

/** @type {Record<string, [number, number]>} */
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };

/** The start on the map, moved by pointer or keys. */
export class StartHandle {
  #button;
  #onMove;
  /** @type {Axes | undefined} */
  #axes;
  #pixel = [0, 0];
  /** @type {number[] | undefined} Where the handle is from the pointer, during a drag. */
  #grip;

  /**
   * @param {HTMLElement} button
   * @param {(point: number[]) => void} onMove Gets the values on the map's two axes.
   * @param {() => void} onRelease
   */
  constructor(button, onMove, onRelease) {
    this.#button = button;
    this.#onMove = onMove;
    button.addEventListener("pointerdown", (event) => {
      button.setPointerCapture(event.pointerId);
      this.#grip = [this.#pixel[0] - event.pageX, this.#pixel[1] - event.pageY];
    });
    button.addEventListener("pointermove", ({ pageX, pageY }) => {
      if (this.#grip) this.#moveTo(pageX + this.#grip[0], pageY + this.#grip[1]);
    });
    button.addEventListener("lostpointercapture", () => {
      this.#grip = undefined;
      onRelease();
    });
    button.addEventListener("keydown", (event) => {
      const arrow = ARROWS[event.key];
      if (!arrow) return;
      event.preventDefault();
      const stride = event.shiftKey ? 24 : 6;
      this.#moveTo(this.#pixel[0] + stride * arrow[0], this.#pixel[1] + stride * arrow[1]);
    });
  }

  get isDragged() {
    return this.#grip !== undefined;
  }

  /**
   * @param {Axes | undefined} axes
   * @param {number[] | undefined} point Undefined where the start cannot be moved.
   */
  place(axes, point) {
    this.#axes = axes;
    const isInView = axes && point && holds(axes.x, point[0]) && holds(axes.y, point[1]);
    // A handle in use stays, though rounding may have put its point a little beyond the edge.
    this.#button.hidden = !point || !(isInView || this.#button.matches(":focus"));
    if (!axes || !point || this.isDragged) return;
    const [across, up] = [fractionOf(axes.x, point[0]), fractionOf(axes.y, point[1])];
    this.#put(axes.left + across * axes.width, axes.top + (1 - up) * axes.height);
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  #put(x, y) {
    this.#pixel = [x, y];
    this.#button.style.translate = `${x}px ${y}px`;
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  #moveTo(x, y) {
    const axes = this.#axes;
    if (!axes) return;
    const across = within((x - axes.left) / axes.width);
    const down = within((y - axes.top) / axes.height);
    this.#put(axes.left + across * axes.width, axes.top + down * axes.height);
    this.#onMove([valueAt(axes.x, across, axes.width), valueAt(axes.y, 1 - down, axes.height)]);
  }
}

/**
 * @param {Range} range
 * @param {number} value
 */
export function holds({ low, high }, value) {
  return low <= value && value <= high;
}

/** @param {number} fraction */
function within(fraction) {
  return Math.min(Math.max(fraction || 0, 0), 1);
}

/**
 * @param {Range} range
 * @param {number} value
 */
function fractionOf({ low, high }, value) {
  return within((value - low) / (high - low));
}

/**
 * With no more digits than a pixel can tell, since it goes into the text.
 * @param {Range} range
 * @param {number} fraction
 * @param {number} pixels
 */
function valueAt({ low, high }, fraction, pixels) {
  const place = Math.floor(Math.log10((high - low) / pixels));
  return Number(`${Math.round((low + fraction * (high - low)) / 10 ** place)}e${place}`);
}
