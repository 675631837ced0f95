// Runs a set-up and shows its runs. The playground and every embed have one.
import { compileCore, loadCore } from "../package/core.js";
import { part } from "../site/dom.js";
import { figure } from "../site/numbers.js";
import { Player } from "../site/player.js";
import { watchTheme } from "../site/theme.js";
import { Attempt } from "./attempt.js";
import { MapGestures } from "./map-gestures.js";
import { Outcome } from "./outcome.js";
import { Pictures } from "./pictures.js";
import { findMethod, newSetup, PROMISES } from "./setup.js";
import { Solver } from "./solver.js";
import { holds, StartHandle } from "./start-handle.js";
import { ViewControls } from "./view-controls.js";

/** @import { Axes, Reply, Setup, Span, View, Zoom } from "./types.js" */
/**
 * @typedef {"open" | "play" | "edit" | "move"} Occasion Why runs begin.
 *
 * @typedef {object} Surroundings
 * @property {() => boolean} isDark
 * @property {boolean} [isGuest] In someone else's page.
 */

/** How long the first reply may take, in milliseconds. Short runs then appear whole. */
const FIRST_TURN = { open: 200, play: 400, edit: 100, move: 30 };

/**
 * Its events are "open", "edit" (the runs' set-up has changed), "look" (the view has), "parse"
 * and "report" (there is news of the run in focus).
 */
export class Viewer extends EventTarget {
  /** @type {{ message: string, place?: [string, Span] } | undefined} Why the last set-up cannot run. */
  fault;
  /** Whether to show a fault in the text. An editor does it better. */
  showsTextFaults = true;
  #root;
  #isDark;
  #life = new AbortController();
  #solver = new Solver();
  #outcome;
  #controls;
  #pictures;
  #player;
  #handle;
  #gestures;
  #setup = newSetup("");
  /** @type {{ core: Awaited<ReturnType<typeof loadCore>>, module: WebAssembly.Module } | undefined} */
  #engine;
  /** @type {Occasion | undefined} Of the runs to begin once there is an engine. */
  #deferred;
  /** @type {Attempt | undefined} The last set-up that parsed. */
  #latest;
  /** @type {Attempt | undefined} What is drawn: the latest, once the worker has replied. */
  #shown;
  /** @type {{ axes: Axes, zoom: Zoom } | undefined} The map as last drawn. */
  #map;
  /** @type {Zoom | undefined} Holds the map still while the start is moved. */
  #pinned;
  /** @type {number[] | undefined} A move that waits for the one before to be drawn. */
  #nextStart;

  /**
   * @param {HTMLElement} root Holds viewer.html.
   * @param {Surroundings} surroundings
   */
  constructor(root, { isDark, isGuest }) {
    super();
    const { signal } = this.#life;
    this.#root = root;
    this.#isDark = isDark;
    this.#outcome = new Outcome(root, (focus) => this.look({ focus }));
    this.#controls = new ViewControls(root, (change) => this.look(change));
    this.#pictures = new Pictures(root, (axes, zoom) => this.#placeMap(axes, zoom), signal);
    this.#player = new Player(root, () => this.redraw());
    this.#handle = new StartHandle(
      part(root, "start"),
      (point) => this.#moveStart(point),
      () => this.redraw(),
    );
    const canvas = part(root, "main", HTMLCanvasElement);
    this.#gestures = new MapGestures(canvas, (zoom) => this.look({ zoom, follow: false }));
    this.#gestures.takesWheel = !isGuest;
    part(root, "closer").onclick = () => this.#gestures.zoomBy(0.5);
    part(root, "farther").onclick = () => this.#gestures.zoomBy(2);
    part(root, "stop").onclick = () => this.#solver.stop();
    watchTheme(() => this.redraw(), signal);
  }

  /** Loads the solver. Runs that were asked for begin after this. */
  async load() {
    const engine = { core: await loadCore(), module: await compileCore() };
    if (this.#life.signal.aborted) return;
    this.#engine = engine;
    if (this.#deferred) this.run(this.#deferred);
  }

  /** @returns {Setup} */
  get setup() {
    const { view } = this.#setup;
    const { samples, length } = this.#player;
    const step = view.step ?? (samples < length ? samples : null);
    return { ...this.#setup, view: { ...view, step, zoom: view.zoom ?? this.#pinned ?? null } };
  }

  /** The runs that are drawn, and the view of them with nothing left open. */
  get shown() {
    const attempt = this.#shown;
    if (!attempt) return undefined;
    const { view } = this.setup;
    const [first] = attempt.pictures.keys();
    const focus = Math.min(view.focus, attempt.runs.length - 1);
    const { result, options } = attempt.runs[focus];
    const sight = {
      ...view,
      picture: view.picture && attempt.pictures.has(view.picture) ? view.picture : first,
      focus,
      unproved: !PROMISES.includes((result ?? findMethod(options.method)).guarantee),
      step: this.#player.samples,
      dark: this.#isDark(),
    };
    return { attempt, sight };
  }

  /**
   * @param {Setup} setup
   * @param {boolean} plays Whether to replay the runs, unless the visitor wants less motion.
   */
  open(setup, plays) {
    this.#setup = structuredClone(setup);
    const mayMove = !matchMedia("(prefers-reduced-motion: reduce)").matches;
    this.dispatchEvent(new Event("open"));
    this.run(plays && mayMove ? "play" : "open");
  }

  /**
   * Changes the set-up, and leaves the runs as they are until `run`.
   * @param {Partial<Omit<Setup, "view">>} change
   */
  edit(change) {
    Object.assign(this.#setup, change);
    this.#setup.view.step = null;
    this.dispatchEvent(new Event("edit"));
  }

  /** @param {Partial<View>} change */
  look(change) {
    if ("zoom" in change) this.#pinned = undefined;
    Object.assign(this.#setup.view, change);
    if ("focus" in change) this.#report();
    if ("against" in change) this.#measure();
    this.redraw();
    this.dispatchEvent(new Event("look"));
  }

  /** @param {Occasion} occasion */
  run(occasion = "edit") {
    this.#deferred = occasion;
    const attempt = this.#parse();
    if (!attempt || !this.#engine) return;
    const runs = attempt.runs.map(({ options }) => options);
    const begin = {
      runs,
      variables: attempt.problem.variables.length,
      module: this.#engine.module,
    };
    this.#solver.solve({ begin, milliseconds: FIRST_TURN[occasion] }, (reply) => {
      if (attempt === this.#latest) this.#receive(attempt, reply, occasion);
    });
  }

  markOutdated() {
    if (this.#latest?.isDone !== false) this.#outcome.showNoRun("Changed since the last run");
  }

  redraw() {
    if (this.#pinned && !this.#handle.isDragged && !this.#isInView()) this.#pinned = undefined;
    const { attempt, sight } = this.shown ?? {};
    if (!attempt || !sight) return;
    const { samples, variables } = attempt.scene.survey(sight);
    this.#pictures.show(attempt.scene, sight);
    this.#controls.show(attempt, sight, variables);
    const [count, total] = [samples[sight.focus], attempt.runs[sight.focus].samples];
    const objective = count && figure(attempt.scene.objective(sight.focus, count - 1), 4);
    const readout = count ? `sample ${count} of ${total}: objective ${objective}` : "";
    part(this.#root, "readout").textContent = readout;
    part(this.#root, "scrubber").ariaValueText = readout || null;
  }

  /** Frees the worker and the module's memory. */
  close() {
    this.#life.abort();
    this.#player.pause();
    this.#solver.close();
    for (const attempt of new Set([this.#latest, this.#shown])) attempt?.scene.free();
    this.#engine = this.#latest = this.#shown = undefined;
  }

  #parse() {
    if (!this.#engine) return undefined;
    if (this.#latest !== this.#shown) this.#latest?.scene.free();
    this.#latest = this.fault = undefined;
    try {
      this.#latest = new Attempt(this.#engine.core, this.#setup);
    } catch (error) {
      const { message, cause: place } = /** @type {Error & { cause?: [string, Span] }} */ (error);
      this.fault = { message, place };
      this.#solver.stop();
      const shown = place && !this.showsTextFaults ? undefined : message;
      this.#outcome.showNoRun(place ? "The problem has an error" : "No run", shown);
    }
    this.dispatchEvent(new Event("parse"));
    return this.#latest;
  }

  /**
   * @param {Attempt} attempt
   * @param {Reply} reply
   * @param {Occasion} occasion
   */
  #receive(attempt, reply, occasion) {
    const isFirst = attempt !== this.#shown;
    if (isFirst) this.#replaceShown(attempt, occasion);
    attempt.receive(reply);
    this.#measure();
    this.#report();
    const took = attempt.runs.reduce((sum, run) => sum + run.milliseconds, 0);
    const isAtEnd = this.#player.samples === this.#player.length;
    // A long run has been seen growing.
    if (occasion === "play" && reply.isDone && isAtEnd && took < 2000) this.#player.play();
    if (isFirst && this.#nextStart) this.#moveStart(this.#nextStart);
  }

  /**
   * @param {Attempt} attempt
   * @param {Occasion} occasion
   */
  #replaceShown(attempt, occasion) {
    const earlier = this.#shown;
    if (earlier && occasion === "move") attempt.scene.takeLandscapeOf(earlier.scene);
    else this.#pinned = this.#nextStart = undefined;
    const isOtherSpace = String(earlier?.problem.variables) !== String(attempt.problem.variables);
    if (occasion === "edit" && isOtherSpace) {
      Object.assign(this.#setup.view, { zoom: null, variables: null });
    }
    earlier?.scene.free();
    this.#shown = attempt;
    this.#player.length = 1;
    this.#player.goTo(1);
  }

  /** Gives the player its length, and the step that a link asks for once the runs are past it. */
  #measure() {
    const { attempt, sight } = this.shown ?? {};
    if (!attempt) return;
    const { view } = this.#setup;
    this.#player.length = Math.max(attempt.scene.survey(sight).steps, 1);
    if (view.step === null || (view.step >= this.#player.length && !attempt.isDone)) return;
    this.#player.goTo(view.step);
    view.step = null;
  }

  #report() {
    const { attempt, sight } = this.shown ?? {};
    if (!attempt || !sight || this.fault) return;
    this.#outcome.show(attempt, sight.focus);
    this.dispatchEvent(new Event("report"));
  }

  /** @returns {number[]} */
  #variablesOnMap() {
    const { attempt, sight } = this.shown ?? {};
    return attempt?.scene.survey(sight).variables ?? [];
  }

  #isInView() {
    const [scene, axes] = [this.#shown?.scene, this.#map?.axes];
    if (!scene || !axes || !this.#shown?.runs.some((run) => run.samples)) return true;
    const ranges = [axes.x, axes.y];
    return this.#variablesOnMap().every((j, k) =>
      scene.extent(j).every((x) => holds(ranges[k], x)),
    );
  }

  /**
   * @param {Axes} [axes]
   * @param {Zoom} [zoom]
   */
  #placeMap(axes, zoom) {
    this.#map = axes && zoom && { axes, zoom };
    // Without the controls there would be no plain way back.
    const hasControls = part(this.#root, "tabs").offsetParent !== null;
    this.#gestures.place(hasControls ? axes : undefined, zoom);
    part(this.#root, "main").classList.toggle("zoomed", Boolean(axes && this.#setup.view.zoom));
    if (!this.#shown) return;
    const { problem, scene } = this.#shown;
    const variables = this.#variablesOnMap();
    const canMove = axes && variables.every((j) => problem.places.starts[j]);
    // With one variable, the start sits on the objective's graph.
    const point = [...variables.map((j) => problem.start[j]), scene.objective(0, 0)];
    this.#handle.place(axes, canMove ? point : undefined);
  }

  /** @param {number[]} point */
  #moveStart(point) {
    const attempt = this.#latest;
    this.#nextStart = attempt === this.#shown ? undefined : point;
    if (this.#nextStart || attempt?.text !== this.#setup.text) return;
    const text = attempt.withStart(this.#variablesOnMap(), point);
    if (text === undefined || text === attempt.text) return;
    this.#pinned = this.#map?.zoom;
    this.#setup.view.follow = false;
    this.edit({ text });
    this.run("move");
  }
}
