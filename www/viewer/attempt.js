import { limitSamples, planRuns } from "./setup.js";

/** @import { Description, Reply, Setup, Traced } from "./types.js" */

/** A set-up's text, parsed, and the runs on it. Its scene must be freed. */
export class Attempt {
  isDone = false;
  /** @type {Map<number, string>} For a run, the variables on which all its regions are traced. */
  traced = new Map();

  /**
   * Throws if the text has a fault, or the set-up asks for too much.
   * @param {Pick<typeof import("../package/generated/playground.js"), "Scene">} core
   * @param {Setup} setup
   */
  constructor(core, setup) {
    this.text = setup.text;
    this.runs = planRuns(setup);
    const looks = this.runs.map(({ label, colour, dash }) => ({ label, colour, dash }));
    this.scene = new core.Scene(setup.text, looks);
    /** @type {Description} */
    this.problem = this.scene.describe();
    const { variables, lower, upper } = this.problem;
    this.budget = limitSamples(this.runs, variables.length);
    /** The variables that their bounds let move. */
    this.free = [...variables.keys()].filter((j) => lower[j] < upper[j]);
    /** The title of each choice for the main picture, by its name in a view. The default is first. */
    this.pictures = new Map(this.scene.chartTitles().map((title, k) => [`plot-${k}`, title]));
    // A plane tells little about so many variables.
    if (this.free.length > 30) this.pictures.set("variables", "Variables");
    this.pictures.set("map", this.free.length > 2 ? "Slice" : "Map");
    if (this.runs.length === 2 && this.free.length === 2) this.pictures.set("pair", "Side by side");
    this.pictures.set("variables", "Variables");
    if (this.problem.constraintNames.length) this.pictures.set("margins", "Constraints");
  }

  /** @param {Reply} reply */
  receive({ updates, isDone, fatal }) {
    for (const { run: index, news, times, regions: _, ...ending } of updates) {
      const run = Object.assign(this.runs[index], ending);
      if (!news || !times) continue;
      run.samples = this.scene.receive(index, news, times);
      run.milliseconds = times.at(-1) ?? run.milliseconds;
    }
    for (const run of this.runs) if (!run.result) run.fault ??= fatal;
    this.isDone = isDone;
  }

  /**
   * @param {Reply} reply
   * @param {Traced} traced
   */
  receiveRegions({ updates }, { run, plane }) {
    for (const region of updates.flatMap(({ regions }) => regions ?? [])) {
      this.scene.receiveRegion(run, plane.variables, region);
    }
  }

  /**
   * The text with another start, or undefined if it gives no place for one of the variables.
   * @param {number[]} variables
   * @param {number[]} values
   */
  withStart(variables, values) {
    const { places, lower, upper } = this.problem;
    const edits = variables.flatMap((j, k) => {
      const span = places.starts[j];
      return span ? [{ ...span, value: Math.min(Math.max(values[k], lower[j]), upper[j]) }] : [];
    });
    if (edits.length < variables.length) return undefined;
    return edits
      .sort((a, b) => b.start - a.start)
      .reduce(
        (text, edit) => text.slice(0, edit.start) + edit.value + text.slice(edit.end),
        this.text,
      );
  }
}
