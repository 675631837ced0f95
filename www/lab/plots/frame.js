// The axes that every plot of the lab has. Marks are placed by shares of the two axes.
import { element, svg } from "../../site/dom.js";
import { amount } from "../words.js";

/** @import { Quantity, Setting } from "../experiment.js" */
/** @import { Range } from "../types.js" */

/** @typedef {{ share: (value: number) => number, ticks: number[] }} Axis */
/** @typedef {[across: number, up: number]} Point */

/** Room for the labels of the axes. */
const [LEFT, RIGHT, TOP, BOTTOM] = [44, 12, 6, 20];
/** A mark that is farther outside than so many frames is drawn at that distance. */
const FARTHEST = 20;

export class Frame {
  /**
   * @param {number} width
   * @param {number} height
   */
  constructor(width, height) {
    this.width = width - LEFT - RIGHT;
    this.height = height - TOP - BOTTOM;
  }

  /** @param {Point} point */
  pixels([across, up]) {
    const near = (/** @type {number} */ share) => Math.min(FARTHEST, Math.max(-FARTHEST, share));
    return [near(across) * this.width, near(1 - up) * this.height].map((value) =>
      Number(value.toFixed(1)),
    );
  }

  /**
   * One path through each list of points. A list of one is a dot.
   * @param {string} className
   * @param {Point[][]} lines
   */
  path(className, lines) {
    const parts = lines
      .filter((points) => points.length > 0)
      .map((points) => {
        const through = points.map((point) => this.pixels(point).join(" ")).join("L");
        return `M${through}${points.length === 1 ? "h0" : ""}`;
      });
    return svg("path", { class: className, d: [...new Set(parts)].join("") });
  }

  /**
   * @param {string} className
   * @param {Point[]} points
   */
  dots(className, points) {
    return this.path(
      `dots ${className}`,
      points.map((point) => [point]),
    );
  }

  /**
   * @param {string} className
   * @param {Point} point
   * @param {string} text
   */
  text(className, point, text) {
    const [x, y] = this.pixels(point);
    return svg("text", { class: className, x, y }, text);
  }

  /**
   * A quantity's limits as lines, with the ground beyond them shaded.
   * @param {Quantity} quantity
   * @param {Axis} axis
   */
  limits({ atLeast, atMost }, axis) {
    return [atLeast, atMost].flatMap((limit, edge) => {
      if (limit === null) return [];
      const up = axis.share(limit);
      return [
        this.path("beyond", [
          [
            [0, up],
            [1, up],
            [1, edge],
            [0, edge],
          ],
        ]),
        this.path("limit", [
          [
            [0, up],
            [1, up],
          ],
        ]),
      ];
    });
  }

  /**
   * @param {object} parts
   * @param {string} parts.caption
   * @param {string} parts.description For those who cannot see it.
   * @param {Axis} parts.across
   * @param {Axis} parts.up
   * @param {Element[]} parts.clipped Marks that end at the frame.
   * @param {Element[]} parts.marks Drawn over those, and whole.
   * @param {string} [parts.footer] What is across.
   */
  figure({ caption, description, across, up, clipped, marks, footer }) {
    const { width, height } = this;
    const picture = svg(
      "svg",
      {
        viewBox: `${-LEFT} ${-TOP} ${LEFT + width + RIGHT} ${TOP + height + BOTTOM}`,
        role: "img",
        "aria-label": description,
      },
      this.path(
        "grid",
        up.ticks.map((value) => [
          [0, up.share(value)],
          [1, up.share(value)],
        ]),
      ),
      svg("svg", { width, height, "aria-hidden": "true" }, ...clipped),
      ...up.ticks.map((value) => this.text("up", [-6 / width, up.share(value)], tick(value))),
      ...across.ticks.map((value) =>
        this.text("across", [across.share(value), -15 / height], tick(value)),
      ),
      ...marks,
    );
    const below = footer ? element("p", { className: "axis-title" }, footer) : "";
    return element(
      "figure",
      { className: "plot" },
      caption && element("figcaption", {}, caption),
      picture,
      below,
    );
  }
}

/** @param {number} value */
function tick(value) {
  const short = Number(value.toPrecision(12));
  const exponential = short.toExponential().replace("+", "").replaceAll("-", "−");
  return amount(short).length > Math.max(5, exponential.length) ? exponential : amount(short);
}

/**
 * With at most `most` round numbers as ticks.
 * @param {Range} range
 * @returns {Axis}
 */
export function linearAxis([low, high], most = 5) {
  const power = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = power * ([1, 2, 5].find((size) => (high - low) / (size * power) <= most) ?? 10);
  const first = Math.ceil(low / step - 1e-9);
  const ticks = Array.from({ length: most + 1 }, (_, k) => (first + k) * step);
  return {
    share: (value) => (value - low) / (high - low),
    ticks: ticks.filter((value) => value <= high + 1e-9 * step),
  };
}

/**
 * @param {Setting} setting
 * @returns {Axis}
 */
export function settingAxis({ lowest, highest, logScale }, most = 5) {
  if (!logScale) return linearAxis([lowest, highest], most);
  const decades = linearAxis([Math.log10(lowest), Math.log10(highest)], most);
  const powers = decades.ticks
    .map(Math.round)
    .filter((power) => 10 ** power >= lowest * 0.999 && 10 ** power <= highest * 1.001);
  const whole = [...new Set(powers)].map((power) => 10 ** power);
  return {
    share: (value) => decades.share(Math.log10(value)),
    ticks: whole.length > 1 ? whole : linearAxis([lowest, highest], 3).ticks,
  };
}

/**
 * The value at a share of a setting's range, to about a hundredth of it.
 * @param {Setting} setting
 * @param {number} share
 */
export function valueAt({ lowest, highest, logScale }, share) {
  if (logScale) return Number((lowest * (highest / lowest) ** share).toPrecision(2));
  const last = 10 ** Math.floor(Math.log10((highest - lowest) / 50));
  return Math.round((lowest + share * (highest - lowest)) / last) * last;
}

/** @param {[className: string, text: string][]} items */
export function legend(items) {
  const entries = items.map(([className, text]) =>
    element("li", {}, element("span", { className: `key ${className}` }), text),
  );
  return element("ul", { className: "legend" }, ...entries);
}
