// A run's samples under the scrubber: the network, the two curves and the readout.
import { part } from "../site/dom.js";
import { figure } from "../site/numbers.js";
import { Player } from "../site/player.js";
import { isDark, watchTheme } from "../site/theme.js";
import { excess } from "./answer.js";
import { Network } from "./network.js";

/** @import { OpenGrid } from "./main.js" */
/** @import { Summary } from "./worker.js" */

const HOURS = 24;

export class Replay {
  #root;
  #drawSeries;
  #network;
  #player;
  /** @type {OpenGrid | undefined} */
  #grid;
  /** @type {Summary[]} */
  #samples = [];
  #frame = 0;
  /** The worker is solving a sample for the network. One at a time, so that none queue up. */
  #isLooking = false;

  /**
   * @param {HTMLElement} root
   * @param {typeof import("../package/generated/grid.js").drawSeries} drawSeries
   */
  constructor(root, drawSeries) {
    const redraw = () => {
      this.#frame ||= requestAnimationFrame(() => this.#draw());
    };
    this.#root = root;
    this.#drawSeries = drawSeries;
    this.#network = new Network(root);
    this.#player = new Player(root, redraw);
    new ResizeObserver(redraw).observe(part(root, "pictures"));
    watchTheme(redraw);
  }

  get length() {
    return this.#samples.length;
  }

  /** @param {OpenGrid} grid */
  begin(grid) {
    if (grid !== this.#grid) {
      this.#network.open(grid.diagram);
      this.#isLooking = false;
    }
    [this.#grid, this.#samples] = [grid, []];
    this.#player.goTo(1);
    this.#player.length = 1;
  }

  /** @param {Summary[]} news */
  extend(news) {
    for (const sample of news) this.#samples.push(sample);
    this.#player.length = Math.max(this.length, 1);
  }

  play() {
    this.#player.play();
  }

  #draw() {
    this.#frame = 0;
    if (!this.#grid) return;
    if (this.#grid.variables.length > 0) this.#drawCurves();
    this.#describe(this.#grid);
    this.#look(this.#grid);
  }

  #drawCurves() {
    const [costs, shares] = [new Float64Array(this.length), new Float64Array(this.length)];
    /** @type {number[]} */
    const mishaps = [];
    this.#samples.forEach(({ cost, share }, id) => {
      [costs[id], shares[id]] = [cost, 100 * share];
      if (!(share <= 0)) mishaps.push(id);
    });
    const day = this.#grid?.day;
    const title = this.#grid?.units.objective.symbol === "MW" ? "Losses, MW" : "Cost, $/h";
    const curves = [
      { values: costs, optima: day?.optima ?? [], title, hasLimit: false },
      { values: shares, optima: [], title: "Tightest constraint, % of its range", hasLimit: true },
    ];
    this.#root.querySelectorAll("canvas").forEach((canvas, k) => {
      const { values, ...kind } = curves[k];
      this.#drawSeries(canvas, values, Uint32Array.from(mishaps), {
        ...kind,
        across: day ? ["hour", HOURS / day.loads.length] : ["samples", 1],
        shown: this.#player.samples,
        size: [canvas.clientWidth, canvas.clientHeight],
        pixelRatio: devicePixelRatio,
        dark: isDark(),
      });
    });
  }

  /** @param {OpenGrid} grid */
  #describe({ constraintNames, units, diagram, day }) {
    const { samples } = this.#player;
    const { cost = Number.NaN, tightest = -1, share = 0 } = this.#samples[samples - 1] ?? {};
    const outcome = Number.isNaN(cost)
      ? "no power flow"
      : `${figure(cost, 7)} ${units.objective.symbol}`;
    const moment = day ? timeOfDay(samples - 1, day.loads) : `sample ${samples} of ${this.length}`;
    this.#player.show(this.length ? `${moment}: ${outcome}` : "");
    const line = part(this.#root, "tightest");
    line.textContent = "";
    if (Number.isNaN(cost) || tightest < 0) return;
    const value = share * diagram.constraintScales[tightest];
    const amount = Math.abs(excess({ units, diagram }, tightest, value));
    const state = share > 0 ? "is broken by" : "has a margin of";
    const { symbol } = units.constraints[tightest];
    line.textContent = `Tightest: ${constraintNames[tightest]} ${state} ${figure(amount, 3)} ${symbol}`;
  }

  /** @param {OpenGrid} grid */
  async #look(grid) {
    if (this.#isLooking) return;
    this.#isLooking = true;
    const [samples, shown] = [this.#samples, this.#player.samples];
    const point = await grid.remote.call("look", shown - 1).catch(() => null);
    if (grid !== this.#grid) return;
    this.#isLooking = false;
    this.#network.show(point);
    if (samples !== this.#samples || shown !== this.#player.samples) this.#look(grid);
  }
}

/**
 * @param {number} sample Counted from 0.
 * @param {number[]} loads
 */
function timeOfDay(sample, loads) {
  const minutes = Math.round((HOURS * 60 * sample) / loads.length);
  const clock = [Math.floor(minutes / 60), minutes % 60].map((n) => `${n}`.padStart(2, "0"));
  return `${clock.join(":")}, load ${Math.round(100 * loads[sample])}%`;
}
