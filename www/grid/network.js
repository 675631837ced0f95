// The one-line diagram, fitted to its place on the page.
import { part, svg } from "../site/dom.js";
import { branchSymbols, busSymbols } from "./symbols.js";

/** @import { OperatingPoint } from "../package/types.js" */
/** @import { Diagram } from "./worker.js" */

const MARGIN = 36;
const MOST_ZOOM = 16;
/** With fewer pixels per bus than this, numbers and arrows would hide the network. */
const ROOM_FOR_DETAIL = 40;

export class Network {
  #viewport;
  #zoom = 1;
  /** @type {Diagram | undefined} */
  #diagram;
  /** @type {OperatingPoint | null} */
  #point = null;
  /** @type {((point: OperatingPoint) => void)[]} One for each symbol. */
  #painters = [];

  /** @param {HTMLElement} root */
  constructor(root) {
    this.#viewport = part(root, "network");
    part(root, "zoom-in").onclick = () => this.#zoomBy(2);
    part(root, "zoom-out").onclick = () => this.#zoomBy(0.5);
    new ResizeObserver(() => this.#build()).observe(this.#viewport, { box: "border-box" });
  }

  /** @param {Diagram} diagram */
  open(diagram) {
    [this.#diagram, this.#point, this.#zoom] = [diagram, null, 1];
    this.#build();
  }

  /** @param {OperatingPoint | null} point Null if there is no power flow. */
  show(point) {
    this.#point = point;
    this.#viewport.firstElementChild?.classList.toggle("stale", !point);
    if (point) for (const paint of this.#painters) paint(point);
  }

  /** @param {number} factor */
  #zoomBy(factor) {
    const zoom = Math.min(Math.max(this.#zoom * factor, 1), MOST_ZOOM);
    const { scrollLeft, scrollTop, offsetWidth, offsetHeight } = this.#viewport;
    /** @type {(scroll: number, size: number) => number} */
    const centred = (scroll, size) => ((scroll + size / 2) * zoom) / this.#zoom - size / 2;
    const [left, top] = [centred(scrollLeft, offsetWidth), centred(scrollTop, offsetHeight)];
    this.#zoom = zoom;
    this.#build();
    this.#viewport.scrollTo(left, top);
  }

  #build() {
    const diagram = this.#diagram;
    if (!diagram) return;
    const { offsetWidth, offsetHeight } = this.#viewport;
    const [width, height] = [offsetWidth, offsetHeight].map((size) => this.#zoom * size - 1);
    const room = Math.sqrt((width * height) / diagram.buses.length);
    const layout = {
      places: stretched(diagram, [width, height]),
      radius: Math.min(Math.max(room / 12, 1.5), 8),
      isDetailed: room >= ROOM_FOR_DETAIL,
    };
    const symbols = [...branchSymbols(diagram, layout), ...busSymbols(diagram, layout)];
    const picture = svg("svg", { width, height, role: "img" });
    picture.ariaLabel = `${diagram.buses.length} buses, with line loadings and bus voltages`;
    for (const { node } of symbols) picture.append(node);
    this.#viewport.replaceChildren(picture);
    this.#painters = symbols.map(({ paint }) => paint);
    this.show(this.#point);
  }
}

/**
 * Each bus's pixel, with the layout filling the picture.
 * @param {Diagram} diagram
 * @param {number[]} size
 */
function stretched({ buses }, size) {
  const extents = [0, 1].map((axis) => Math.max(...buses.map((bus) => bus.position[axis])));
  const factors = extents.map((extent, axis) => (size[axis] - 2 * MARGIN) / (extent || 1));
  // A grid that is nearly a line stays one.
  factors[1] = Math.min(factors[1], 2 * factors[0]);
  return buses.map(({ position }) =>
    position.map((value, axis) => size[axis] / 2 + (value - extents[axis] / 2) * factors[axis]),
  );
}
