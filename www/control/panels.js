import { element } from "../site/dom.js";
import { isDark, watchTheme } from "../site/theme.js";

/** @import { Chart } from "./marks.js" */
/** @typedef {typeof import("../package/generated/control.js")} Core */

/** Canvases that keep showing their charts as sizes and the theme change. */
export class Panels {
  #core;
  /** @type {Map<HTMLCanvasElement, Chart>} */
  #charts = new Map();
  #sizes = new ResizeObserver(() => this.#paint());

  /**
   * @param {Core} core
   * @param {AbortSignal} [signal] Ends the watch.
   */
  constructor(core, signal) {
    this.#core = core;
    watchTheme(() => this.#paint(), signal);
    signal?.addEventListener("abort", () => this.#sizes.disconnect());
  }

  /** @param {[HTMLElement, Chart[]][]} rows Each container, with the charts that it is to hold. */
  show(rows) {
    this.#sizes.disconnect();
    this.#charts.clear();
    for (const [container, charts] of rows) {
      const old = container.querySelectorAll("canvas");
      const canvases = charts.map((chart, k) => {
        const canvas = old[k] ?? element("canvas", { role: "img" });
        canvas.ariaLabel = chart.description;
        this.#charts.set(canvas, chart);
        // Observing calls back once, which paints.
        this.#sizes.observe(canvas);
        return canvas;
      });
      container.replaceChildren(...canvases);
      container.dataset.count = String(charts.length);
    }
  }

  /**
   * The charts of some containers as one SVG document, light, laid out as they are on the page.
   * @param {HTMLElement} frame What holds them.
   */
  svg(frame) {
    const origin = frame.getBoundingClientRect();
    const placed = [...this.#charts]
      .filter(([canvas]) => frame.contains(canvas))
      .map(([canvas, chart]) => {
        const { x, y, width, height } = canvas.getBoundingClientRect();
        return [chart, [x - origin.x, y - origin.y], [width, height]];
      });
    return this.#core.chartsAsSvg(placed, origin.width, origin.height);
  }

  #paint() {
    for (const [canvas, chart] of this.#charts) {
      const { clientWidth: width, clientHeight: height } = canvas;
      if (width > 0)
        this.#core.drawChart(canvas, chart, width, height, devicePixelRatio, isDark(canvas));
    }
  }
}
