import { part } from "../site/dom.js";
import { MapGestures } from "./map-gestures.js";
import { holds, StartHandle } from "./start-handle.js";

/** @import { Attempt } from "./attempt.js" */
/** @import { Axes, Zoom } from "./types.js" */

/** What a visitor can do on the map: pan, zoom, and move the start. */
export class InteractiveMap {
  /** @type {Zoom | undefined} Holds the map still while the start is moved, and after. */
  pinned;
  #root;
  #gestures;
  #handle;
  /** @type {{ axes: Axes, zoom: Zoom, variables: number[] } | undefined} */
  #drawn;

  /**
   * @param {HTMLElement} root
   * @param {boolean} takesWheel
   * @param {{ onZoom(zoom: Zoom | null): void, onMove(variables: number[], values: number[]): void, onRelease(): void }} listeners
   */
  constructor(root, takesWheel, { onZoom, onMove, onRelease }) {
    this.#root = root;
    this.#gestures = new MapGestures(part(root, "main", HTMLCanvasElement), onZoom);
    this.#gestures.takesWheel = takesWheel;
    const move = (/** @type {number[]} */ point) => {
      this.pinned = this.#drawn?.zoom;
      if (this.#drawn) onMove(this.#drawn.variables, point);
    };
    this.#handle = new StartHandle(part(root, "start"), move, onRelease);
    part(root, "closer").onclick = () => this.#gestures.zoomBy(0.5);
    part(root, "farther").onclick = () => this.#gestures.zoomBy(2);
  }

  get isDragged() {
    return this.#handle.isDragged;
  }

  /**
   * Follows the main picture.
   * @param {Attempt} attempt
   * @param {{ axes: Axes, zoom: Zoom, variables: number[] } | undefined} drawn Undefined for
   *   another picture than the map.
   * @param {boolean} isZoomed
   */
  place({ problem, scene }, drawn, isZoomed) {
    this.#drawn = drawn;
    const { axes, zoom, variables = [] } = drawn ?? {};
    // Without the controls there would be no plain way back.
    const hasControls = !part(this.#root, "tabs").closest(".omitted");
    this.#gestures.place(hasControls ? axes : undefined, zoom);
    part(this.#root, "main").classList.toggle("zoomed", Boolean(axes) && isZoomed);
    const canMove = axes && variables.every((j) => problem.places.starts[j]);
    // With one variable, the start sits on the objective's graph.
    const point = [...variables.map((j) => problem.start[j]), scene.objective(0, 0)];
    this.#handle.place(axes, canMove ? point : undefined);
  }

  /**
   * Lets the map frame the runs again, if they have left it.
   * @param {Attempt} attempt
   */
  unpinUnlessInView({ scene }) {
    if (!this.pinned || !this.#drawn || this.isDragged) return;
    const { axes, variables } = this.#drawn;
    const isInView = (/** @type {number} */ j, /** @type {number} */ k) =>
      scene.extent(j).every((value) => holds(k ? axes.y : axes.x, value));
    if (!variables.every(isInView)) this.pinned = undefined;
  }
}
