// Wires the parts together: every change of text or settings starts a run, and the run is drawn.

import { part } from "../site/dom.js";
import { figure } from "../site/numbers.js";
import { Player } from "../site/player.js";
import { ConstantFields } from "./constant-fields.js";
import { Editor } from "./editor.js";
import { MethodPanel } from "./method-panel.js";
import { Outcome } from "./outcome.js";
import { Pictures } from "./pictures.js";
import { Solver } from "./solver.js";
import { StartHandle } from "./start-handle.js";

/** @import { Scene } from "../package/generated/safestep.js" */

/**
 * @typedef {object} Attempt A text, parsed, and the run on it.
 * @property {Scene} scene
 * @property {string} text
 * @property {Omit<import("../package/types.js").Problem, "evaluate"> & { places: { starts: (import("./editor.js").Span | null)[] } }} problem
 *
 * @typedef {"open" | "edit" | "move"} Occasion A new example is replayed; a moved start keeps the view.
 */

const TYPING_PAUSE = 250;

export class Playground {
  #root;
  #core;
  #solver;
  #editor;
  #methods;
  #constants;
  #outcome;
  #pictures;
  #player;
  #handle;
  /** @type {Attempt | undefined} The last text that parsed. */
  #latest;
  /** @type {Attempt | undefined} What is drawn: the latest, once it has samples. */
  #shown;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #typing;

  /**
   * @param {HTMLElement} root
   * @param {typeof import("../package/generated/safestep.js")} core
   * @param {WebAssembly.Module} module
   */
  constructor(root, core, module) {
    const runSoon = () => {
      clearTimeout(this.#typing);
      this.#typing = setTimeout(() => this.#run("edit"), TYPING_PAUSE);
    };
    this.#root = root;
    this.#core = core;
    this.#solver = new Solver(module);
    this.#editor = new Editor(part(root, "editor"), runSoon);
    this.#methods = new MethodPanel(root, runSoon);
    this.#constants = new ConstantFields(part(root, "constants"), this.#editor, runSoon);
    this.#outcome = new Outcome(root);
    this.#player = new Player(root, () => this.#draw());
    this.#handle = new StartHandle(
      part(root, "start"),
      (point) => this.#moveStart(point),
      () => this.#reframe(),
    );
    this.#pictures = new Pictures(part(root, "pictures"), (axes) =>
      this.#handle.place(axes, this.#startOnMap()),
    );
    part(root, "stop").onclick = () => this.#solver.stop();
  }

  /**
   * @param {string} text
   * @param {string} method
   */
  open(text, method) {
    this.#methods.choose(method);
    this.#editor.replaceAll(text);
    this.#run("open");
  }

  /** @param {string} [message] */
  #showFault(message) {
    Object.assign(part(this.#root, "fault"), { textContent: message ?? "", hidden: !message });
  }

  /** @param {Occasion} occasion */
  #run(occasion) {
    clearTimeout(this.#typing);
    this.#constants.refresh();
    const attempt = this.#parse();
    if (!attempt) return;
    this.#solver.solve(
      { text: attempt.text, ...this.#methods.options },
      ({ news, result, fault }) => {
        if (attempt !== this.#latest) return;
        const isFirst = attempt !== this.#shown;
        if (isFirst) this.#show(attempt, occasion);
        if (news) this.#player.length = attempt.scene.receive(news);
        if (occasion !== "move") attempt.scene.fit();
        else if (!this.#handle.isDragged) this.#reframe();

        if (fault) this.#outcome.showNoRun("No run");
        else if (result) this.#outcome.showResult(result, attempt.problem);
        else this.#outcome.showProgress(this.#player.length);
        this.#showFault(fault);
        const mayMove = !matchMedia("(prefers-reduced-motion: reduce)").matches;
        if (isFirst && result && occasion === "open" && mayMove) this.#player.play();
      },
    );
  }

  #parse() {
    const { text } = this.#editor;
    if (this.#latest !== this.#shown) this.#latest?.scene.free();
    this.#latest = undefined;
    try {
      const scene = new this.#core.Scene(text);
      this.#latest = { scene, text, problem: scene.describe() };
      this.#editor.underline();
    } catch (error) {
      const { message, cause } = /** @type {Error & { cause: any }} */ (error);
      this.#solver.stop();
      this.#editor.underline(cause);
      this.#outcome.showNoRun("The problem has an error");
      this.#showFault(message);
    }
    return this.#latest;
  }

  /**
   * @param {Attempt} attempt
   * @param {Occasion} occasion
   */
  #show(attempt, occasion) {
    const earlier = this.#shown?.scene;
    if (earlier && occasion === "move") attempt.scene.keepViewOf(earlier);
    earlier?.free();
    this.#shown = attempt;
    this.#player.length = 1;
    this.#player.goTo(1);
  }

  #draw() {
    if (!this.#shown) return;
    const { samples, length } = this.#player;
    this.#pictures.show(this.#shown.scene, samples);
    const entry = this.#shown.scene.entry(samples - 1);
    const readout = entry
      ? `sample ${samples} of ${length}: objective ${figure(entry.objective, 4)}`
      : "";
    part(this.#root, "readout").textContent = readout;
  }

  #reframe() {
    if (this.#shown?.scene.isInView() === false) this.#shown.scene.fit();
    this.#draw();
  }

  /** With one variable, the start sits on the objective's graph. */
  #startOnMap() {
    if (!this.#shown) return undefined;
    const { scene, problem } = this.#shown;
    const variables = [...scene.shownVariables()];
    if (!variables.every((j) => problem.places.starts[j])) return undefined;
    return [...variables.map((j) => problem.start[j]), scene.entry(0)?.objective];
  }

  /** @param {number[]} point */
  #moveStart(point) {
    if (this.#latest?.text !== this.#editor.text) return;
    const { scene, problem } = this.#latest;
    const edits = [...scene.shownVariables()].flatMap((j, axis) => {
      const span = problem.places.starts[j];
      const value = Math.min(Math.max(point[axis], problem.lower[j]), problem.upper[j]);
      return span ? [{ ...span, text: String(value) }] : [];
    });
    this.#editor.replace(edits);
    this.#run("move");
  }
}
