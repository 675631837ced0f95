import { heading } from "../table/names.js";
import { byRole } from "./entries.js";
import { area, axis, box, column, crosses, held, joined, line } from "./marks.js";

/** @import { Axis } from "./marks.js" */
/** @import { Demands, Outcome, Samples, Setup } from "./types.js" */

/** A limit farther from its tube than this many bars is not worth a close-up. */
const NEAR = 4;

/** One input or output of a design. */
export class Course {
  /** A close-up leaves out the steep approach to its limit. */
  firstShown = 0;

  /**
   * @param {Setup} setup
   * @param {Outcome} outcome
   * @param {keyof Samples} key
   * @param {number} j
   */
  constructor(setup, { plan, policy, demands, trials = [], recent }, key, j) {
    const design = plan ?? policy;
    const bars = key === "outputs" ? design?.errorBars : policy?.inputBars;
    const of = (/** @type {Samples | null | undefined} */ samples) =>
      column(samples?.[key] ?? [], j);
    const runs = (/** @type {"safe" | "rival"} */ which) =>
      trials.map((trial) => of(trial[which])).filter((run) => run.length > 0);
    this.title = heading(byRole(setup)[key][j]);
    this.isOutput = key === "outputs";

    this.demands = /** @type {Demands} */ (demands?.[key][j]);
    this.centre = of(design);
    this.bars = bars ? column(bars, j) : this.centre.map(() => 0);
    this.edges = [-1, 1].map((side) =>
      this.centre.map((value, step) => value + side * this.bars[step]),
    );
    this.before = of(recent).slice(-Math.min(Math.max(...(plan?.past ?? [2]), 1), 4));
    this.rivalInputs = this.isOutput ? [] : of(plan?.plain);
    this.safeRuns = runs("safe");
    this.rivalRuns = runs("rival");
    this.shares = trials.map((trial) => column(trial.shares ?? [], j));
    this.end = this.centre.length - Number(this.isOutput);
  }

  /** @param {number[]} values */
  shape(values, first = this.firstShown) {
    return (this.isOutput ? joined : held)(values.slice(this.firstShown), first);
  }

  /** @param {number} first */
  steps(first = 0) {
    return axis("Step", [first, Math.max(this.end, 1)], "whole", 0.04);
  }

  tube() {
    if (!this.edges.flat().every(Number.isFinite)) return [];
    const [low, high] = this.edges.map((edge) => this.shape(edge));
    return [
      area([...low, ...high.toReversed()], "path", 0.16),
      line(low, "path", 1, 0.45),
      line(high, "path", 1, 0.45),
    ];
  }

  /**
   * The forbidden regions.
   * @param {Axis} x
   * @param {Axis} y
   */
  walls(x, y) {
    return /** @type {const} */ (["lower", "upper"]).flatMap((side) => {
      const first = this.demands[side].findIndex((limit) => limit !== null);
      const limit = this.demands[side][first];
      if (typeof limit !== "number") return [];
      const left = first - (this.isOutput ? Math.min(0.25, (x.high - x.low) / 14) : 0);
      const beyond = side === "lower" ? Math.min(y.low, limit) : Math.max(y.high, limit);
      return [
        box([left, x.high], [limit, beyond], "unsafe"),
        line(
          [
            [left, limit],
            [x.high, limit],
          ],
          "wall",
          1.25,
        ),
      ];
    });
  }

  /** @param {number[][]} runs */
  breaches(runs) {
    const points = runs.flatMap((run) =>
      joined(run).filter(([step, value]) => breaks(this.demands, step, value)),
    );
    return crosses(points, "alarm", runs.length > 1 ? 2.25 : 4);
  }

  /**
   * @param {number[][]} runs
   * @param {import("./marks.js").Paint} paint
   */
  bundle(runs, paint) {
    return runs.map((run) => line(this.shape(run), paint, 1, 0.3));
  }

  /** The limit that the tube comes nearest to, in bars. */
  tightest() {
    const gaps = /** @type {const} */ (["lower", "upper"]).flatMap((side, k) =>
      this.demands[side].flatMap((limit, step) =>
        limit === null
          ? []
          : [{ limit, step, gap: Math.abs(this.edges[k][step] - limit) / this.bars[step] }],
      ),
    );
    return gaps.filter(({ gap }) => gap < NEAR).sort((a, b) => a.gap - b.gap);
  }
}

/** @type {(demands: Demands, step: number, value: number) => boolean} */
const breaks = ({ lower, upper }, step, value) =>
  value < (lower[step] ?? -Infinity) || value > (upper[step] ?? Infinity);

/**
 * In how many of its trials a design broke a limit.
 * @param {Outcome} outcome
 * @param {"safe" | "rival"} which
 */
export function countBreaches({ trials = [], demands }, which) {
  const runs = trials.flatMap((trial) => trial[which] ?? []);
  const isBroken = (/** @type {Samples} */ run) =>
    /** @type {const} */ (["inputs", "outputs"]).some((key) =>
      demands?.[key].some((each, j) => run[key].some((row, step) => breaks(each, step, row[j]))),
    );
  return { broken: runs.filter(isBroken).length, of: runs.length };
}
