// Buses and branches in SVG. style.css colours each by its `--share` of a range.
import { svg } from "../site/dom.js";
import { figure, fixed } from "../site/numbers.js";

/** @import { OperatingPoint } from "../package/types.js" */
/** @import { Diagram } from "./worker.js" */

/**
 * @typedef {{ places: number[][], radius: number, isDetailed: boolean }} Layout
 * @typedef {{ node: SVGElement, paint: (point: OperatingPoint) => void }} Drawn
 */

/**
 * @param {Diagram} diagram
 * @param {Layout} layout
 * @returns {Drawn[]}
 */
export function branchSymbols({ branches, generators }, { places, radius, isDetailed }) {
  const capacities = generators.map((generator) => generator.outputLimits[1]);
  const largePower = Math.max(1e-9, ...capacities.filter(Number.isFinite));
  /** @type {Map<string, number>} */
  const parallels = new Map();
  return branches.map(({ name, ends, isTransformer, rating }, index) => {
    const pair = String(ends.toSorted());
    const rank = parallels.get(pair) ?? 0;
    parallels.set(pair, rank + 1);
    const [[x0, y0], [x1, y1]] = ends.map((bus) => places[bus]);
    const half = Math.hypot(x1 - x0, y1 - y0) / 2;
    // Parallel branches bow out to either side in turn.
    const side = (ends[0] < ends[1] ? 1 : -1) * (-1) ** rank;
    const bow = side * Math.ceil(rank / 2) * 1.2 * radius;
    const degrees = (Math.atan2(y1 - y0, x1 - x0) * 180) / Math.PI;
    const transform = `translate(${(x0 + x1) / 2} ${(y0 + y1) / 2}) rotate(${degrees})`;
    const [title, arrow] = [svg("title"), svg("path", { class: "arrow" })];
    const line = svg("path", { d: `M${-half} 0Q0 ${2 * bow} ${half} 0` });
    const node = svg("g", { class: "branch", transform }, title, line);
    if (isDetailed && isTransformer) {
      node.append(...[-2.5, 2.5].map((cx) => svg("circle", { cx, cy: bow, r: 4.5 })));
    } else if (isDetailed && half > 2 * radius) node.append(arrow);

    const paint = (/** @type {OperatingPoint} */ point) => {
      const { loading, activePower, reactivePower } = point.branches[index];
      const weight = Math.min(Math.sqrt(Math.abs(activePower[0]) / largePower), 1);
      const [width, tip] = [
        1 + 0.7 * radius * weight,
        Math.sign(activePower[0]) * (3 + 4 * weight),
      ];
      shade(node, loading ?? 0);
      line.setAttribute("stroke-width", String(width));
      arrow.setAttribute("d", `M${tip} ${bow}l${-2 * tip} ${tip}v${-2 * tip}z`);
      const share =
        loading === null
          ? "no rating"
          : `${fixed(100 * loading, 1)}% of ${figure(rating ?? 0)} MVA`;
      title.textContent = `${name}: ${share}\n${powers(activePower[0], reactivePower[0])} sent`;
    };
    return { node, paint };
  });
}

/**
 * @param {Diagram} diagram
 * @param {Layout} layout
 * @returns {Drawn[]}
 */
export function busSymbols({ buses, branches, generators }, { places, radius, isDetailed }) {
  /** @type {{ units: number[], angles: number[] }[]} */
  const around = buses.map(() => ({ units: [], angles: [] }));
  for (const [unit, { bus }] of generators.entries()) around[bus].units.push(unit);
  for (const [from, to] of branches.flatMap(({ ends }) => [ends, ends.toReversed()])) {
    const [dx, dy] = [0, 1].map((axis) => places[to][axis] - places[from][axis]);
    around[from].angles.push(Math.atan2(dy, dx));
  }
  return buses.map(({ number, demand, voltageLimits }, index) => {
    const { units, angles } = around[index];
    const ring = { r: 1.55 * radius, "stroke-width": radius / 2, pathLength: 1 };
    const [title, output] = [svg("title"), svg("circle", { class: "output", ...ring })];
    const body = svg("circle", { class: "body", r: radius, "stroke-width": radius / 7 });
    const node = svg("g", { class: "bus", transform: `translate(${places[index]})` }, title, body);
    if (units.length) node.append(svg("circle", { class: "range", ...ring }), output);
    if (isDetailed) {
      const [angle, reach] = [widestGap(angles), radius * (units.length ? 1.8 : 1) + 7];
      const across = reach + 2 * String(number).length;
      const place = { x: across * Math.cos(angle), y: reach * Math.sin(angle) };
      node.append(svg("text", place, String(number)));
    }
    const capacity = units.reduce((sum, unit) => sum + generators[unit].outputLimits[1], 0);

    const paint = (/** @type {OperatingPoint} */ point) => {
      const [{ voltage, angle }, [lowest, highest]] = [point.buses[index], voltageLimits];
      const range = highest - lowest;
      shade(node, range > 0 && range < Infinity ? (voltage - lowest) / range : 0.5);
      const sets = units.map((unit) => point.generators[unit]);
      const made = sets.reduce((sum, set) => sum + set.output, 0);
      output.setAttribute(
        "stroke-dasharray",
        `${capacity > 0 ? Math.max(made / capacity, 0) : 0} 1`,
      );
      title.textContent = [
        `bus ${number}: ${fixed(voltage, 4)} p.u. (${lowest} to ${highest}), ${fixed(angle, 2)}°`,
        ...(demand.some(Boolean) ? [`load: ${powers(demand[0], demand[1])}`] : []),
        ...sets.map(
          (set) => `generator ${set.generator}: ${powers(set.output, set.reactiveOutput)}`,
        ),
      ].join("\n");
    };
    return { node, paint };
  });
}

/**
 * The direction that is farthest from all of these.
 * @param {number[]} angles
 */
function widestGap(angles) {
  const sorted = angles.toSorted((a, b) => a - b);
  const gaps = sorted.map((angle, k) => (sorted[k + 1] ?? sorted[0] + 2 * Math.PI) - angle);
  const widest = gaps.indexOf(Math.max(...gaps));
  return widest < 0 ? 0 : sorted[widest] + gaps[widest] / 2;
}

/**
 * @param {SVGElement} node
 * @param {number} share
 */
function shade(node, share) {
  node.style.setProperty("--share", share.toFixed(3));
  node.classList.toggle("broken", Math.abs(share - 0.5) > 0.5 + 1e-12);
}

/** @type {(active: number, reactive: number) => string} */
const powers = (active, reactive) => `${fixed(active, 1)} MW, ${fixed(reactive, 1)} MVAr`;
