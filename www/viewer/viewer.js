// Runs a set-up and shows its runs. The playground and every embed have one.

import { part } from "../site/dom.js";
import { figure } from "../site/numbers.js";
import { Player } from "../site/player.js";
import { watchTheme } from "../site/theme.js";
import { Attempt } from "./attempt.js";
import { compileCore, loadCore } from "./core.js";
import { loadFullCore } from "./full-core.js";
import { InteractiveMap } from "./map.js";
import { Outcome } from "./outcome.js";
import { Pictures } from "./pictures.js";
import { findMethod, newSetup, PROMISES } from "./setup.js";
import { Solver } from "./solver.js";
import { Throttle } from "./throttle.js";
import { ViewControls } from "./view-controls.js";

/** @import { Reply, Run, Setup, Span, View } from "./types.js" */
/**
 * @typedef {"open" | "play" | "edit" | "move"} Occasion Why runs begin.
 *
 * @typedef {object} Surroundings
 * @property {() => boolean} isDark
 * @property {boolean} [isGuest] In someone else's page.
 */

/** How long the first reply may take, in milliseconds. Short runs then appear whole. */
const FIRST_TURN = { open: 200, play: 400, edit: 100, move: 30 };
/** Text and tables cost more than pictures, so during a drag or a long run they wait this long. */
const WORDS_PAUSE = 250;
/** A moving start gets the last region at most. All are traced once it has rested this long. */
const REST = 200;

/** The other methods sketch their own reasoning. */
const hasRegions = (/** @type {Run | undefined} */ run) =>
  run?.options.method === "auto" && run.samples > 0;

/**
 * Its events are "open", "edit" (the runs' set-up has changed), "look" (the view has), "parse"
 * and "report" (there is news of the run in focus).
 */
export class Viewer extends EventTarget {
  /** @type {{ message: string, place?: [string, Span] } | undefined} Why the last set-up cannot run. */
  fault;
  /** Whether to show a fault in the text. An editor does it better. */
  showsTextFaults = true;
  #isDark;
  #life = new AbortController();
  #solver = new Solver();
  #outcome;
  #controls;
  #pictures;
  #player;
  #map;
  #setup = newSetup("");
  /** @type {{ core: ConstructorParameters<typeof Attempt>[0], module: WebAssembly.Module, isCompact: boolean } | undefined} */
  #engine;
  /** @type {Occasion | undefined} Of runs that have yet to begin. */
  #deferred;
  /** @type {Attempt | undefined} The last set-up that parsed. */
  #latest;
  /** @type {Attempt | undefined} What is drawn: the latest, once the worker has replied. */
  #shown;
  /** @type {(() => void) | undefined} A move of the start that waits for the one before. */
  #nextMove;
  #edits = new Throttle(() => this.dispatchEvent(new Event("edit")), WORDS_PAUSE);
  #reports = new Throttle(() => this.#report(), WORDS_PAUSE);
  #progress = new Throttle(() => this.#measure(), WORDS_PAUSE);
  /** @type {ReturnType<typeof setTimeout> | undefined} Set until the start has come to rest. */
  #moving;
  #willRedraw = false;
  /** @type {{ key: string } | undefined} The replay of the latest attempt that the worker has in hand. */
  #replay;

  /**
   * @param {HTMLElement} root Holds viewer.html.
   * @param {Surroundings} surroundings
   */
  constructor(root, { isDark, isGuest }) {
    super();
    const { signal } = this.#life;
    this.#isDark = isDark();
    this.#outcome = new Outcome(root, {
      onFocus: (focus) => this.look({ focus }),
      onRemedy: (remedy) => {
        this.edit(remedy(this.#setup));
        this.run();
      },
    });
    this.#controls = new ViewControls(root, (change) => this.look(change));
    this.#pictures = new Pictures(root, signal);
    this.#player = new Player(root, () => this.#redrawSoon());
    this.#map = new InteractiveMap(root, !isGuest, {
      onZoom: (zoom) => this.look({ zoom, follow: false }),
      onMove: (variables, values) => this.#moveStart(variables, values),
      onRelease: () => {
        for (const throttle of [this.#edits, this.#reports]) throttle.flush();
        this.#redrawSoon();
      },
    });
    part(root, "stop").onclick = () => this.#solver.stop();
    const followTheme = () => {
      if (isDark() === this.#isDark) return;
      this.#isDark = !this.#isDark;
      this.#redrawSoon();
    };
    watchTheme(followTheme, signal);
  }

  /** Loads the solver. Runs that were asked for begin after this. */
  async load() {
    const engine = { core: await loadCore(), module: await compileCore(), isCompact: true };
    if (this.#life.signal.aborted) return;
    this.#engine = engine;
    if (this.#deferred) this.run(this.#deferred);
  }

  /** @returns {Setup} */
  get setup() {
    const { view } = this.#setup;
    const { samples, length } = this.#player;
    const step = view.step ?? (samples < length ? samples : null);
    return { ...this.#setup, view: { ...view, step, zoom: view.zoom ?? this.#map.pinned ?? null } };
  }

  /** The problem of the last set-up, unless that has a fault. */
  get parsed() {
    return this.#latest?.problem;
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
      blind: view.blind ?? false,
      unproved: !PROMISES.includes((result ?? findMethod(options.method)).guarantee),
      step: this.#player.samples,
      colours: attempt.runs.map(({ colour }) => colour),
      dark: this.#isDark,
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
    // Parsing a large text is a task of its own, after the listeners' work.
    this.#deferred = plays && mayMove ? "play" : "open";
    setTimeout(() => this.#deferred && this.run(this.#deferred));
  }

  /**
   * Changes the set-up, and leaves the runs as they are until `run`.
   * @param {Partial<Omit<Setup, "view">>} change
   */
  edit(change) {
    Object.assign(this.#setup, change);
    this.#setup.view.step = null;
    if (this.#map.isDragged) this.#edits.soon();
    else this.#edits.now();
  }

  /** @param {Partial<View>} change */
  look(change) {
    if ("zoom" in change) this.#map.pinned = undefined;
    Object.assign(this.#setup.view, change);
    if ("focus" in change || "picture" in change) this.#report();
    if ("against" in change) this.#measure();
    this.#redrawSoon();
    this.dispatchEvent(new Event("look"));
  }

  /** @param {Occasion} occasion */
  run(occasion = "edit") {
    this.#deferred = this.#engine ? undefined : occasion;
    this.#replay = undefined;
    const attempt = this.#parse(occasion);
    if (!attempt || !this.#engine) return;
    const traced = occasion === "move" ? this.#toTrace() : undefined;
    const begin = { ...this.#task(attempt), traced };
    this.#solver.solve({ begin, milliseconds: FIRST_TURN[occasion] }, (reply) => {
      if (attempt !== this.#latest || this.#deferred) return;
      if (traced) attempt.receiveRegions(reply, traced);
      this.#receive(attempt, reply, occasion);
    });
  }

  markOutdated() {
    if (this.#latest?.isDone !== false) this.#outcome.showNoRun("Changed since the last run");
  }

  /** Frees the worker and the module's memory. */
  close() {
    this.#life.abort();
    this.#player.pause();
    this.#edits.cancel();
    this.#solver.close();
    for (const attempt of new Set([this.#latest, this.#shown])) attempt?.scene.free();
    this.#engine = this.#latest = this.#shown = this.#replay = undefined;
  }

  /**
   * Goes on with the package's module, which has the readers that the compact one lacks.
   * @param {Occasion} occasion
   */
  async #widen(occasion) {
    const engine = this.#engine;
    this.#solver.stop();
    this.#outcome.showNoRun("Loading…");
    try {
      const core = await loadFullCore();
      if (!engine || this.#engine !== engine) return;
      this.#engine = { ...engine, core, isCompact: false };
      this.run(occasion);
    } catch {
      this.#outcome.showNoRun("No run", "The reader for this text could not be loaded.");
    }
  }

  /** @param {Occasion} occasion */
  #parse(occasion) {
    if (!this.#engine) return undefined;
    if (this.#latest !== this.#shown) this.#latest?.scene.free();
    this.#latest = this.fault = undefined;
    try {
      this.#latest = new Attempt(this.#engine.core, this.#setup);
    } catch (error) {
      const { message, cause: place } = /** @type {Error & { cause?: [string, Span] }} */ (error);
      if (place && this.#engine.isCompact) return void this.#widen(occasion);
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
    this.#progress[isFirst || reply.isDone ? "now" : "soon"]();
    this.#reports[(isFirst || reply.isDone) && !this.#map.isDragged ? "now" : "soon"]();
    const took = attempt.runs.reduce((sum, run) => sum + run.milliseconds, 0);
    const isAtEnd = this.#player.samples === this.#player.length;
    // A long run has been seen growing.
    if (occasion === "play" && reply.isDone && isAtEnd && took < 2000) this.#player.play();
    if (isFirst) this.#nextMove?.();
    if (reply.isDone) this.#redrawSoon();
  }

  /** The run whose regions a map wants, if any, and the map's plane. */
  #toTrace() {
    const { attempt, sight } = this.shown ?? {};
    if (!attempt || !sight) return undefined;
    const run = sight.picture === "pair" ? attempt.runs.findIndex(hasRegions) : sight.focus;
    const isWanted = ["map", "pair"].includes(sight.picture) && hasRegions(attempt.runs[run]);
    return isWanted ? { run, plane: attempt.scene.plane(sight) } : undefined;
  }

  /**
   * Has all regions of the run in focus traced, once the worker is free and a map wants them.
   * @param {Attempt} attempt
   * @param {number[]} counts Of each run's samples in view.
   */
  #traceRegions(attempt, counts) {
    const traced = attempt === this.#latest && attempt.isDone && !this.#moving && this.#toTrace();
    if (!this.#engine || !traced) return;
    const { run, plane } = traced;
    const key = `${run} ${plane.variables}`;
    if (this.#replay?.key === key || attempt.traced.get(run) === key) return;
    const [{ options, samples }, replay, shown] = [attempt.runs[run], { key }, counts[run]];
    this.#replay = replay;
    attempt.traced.delete(run);
    const begin = { ...this.#task(attempt), runs: [options], replay: { plane, samples, shown } };
    this.#solver.solve({ begin, milliseconds: FIRST_TURN.move }, (reply) => {
      if (this.#replay !== replay) return;
      attempt.receiveRegions(reply, traced);
      if (reply.isDone) attempt.traced.set(run, key);
      this.#redrawSoon();
    });
  }

  /** @param {Attempt} attempt */
  #task({ runs, problem }) {
    return {
      runs: runs.map(({ options }) => options),
      variables: problem.variables.length,
      module: /** @type {WebAssembly.Module} */ (this.#engine?.module),
    };
  }

  /**
   * @param {Attempt} attempt
   * @param {Occasion} occasion
   */
  #replaceShown(attempt, occasion) {
    const earlier = this.#shown;
    if (earlier && occasion === "move") attempt.scene.takeLandscapeOf(earlier.scene);
    else this.#map.pinned = this.#nextMove = undefined;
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
    this.#outcome.show(attempt, sight);
    this.#showPosition(attempt, sight);
    this.dispatchEvent(new Event("report"));
  }

  #redrawSoon() {
    if (!this.#willRedraw) queueMicrotask(() => this.#redraw());
    this.#willRedraw = true;
  }

  #redraw() {
    this.#willRedraw = false;
    if (this.#shown) this.#map.unpinUnlessInView(this.#shown);
    const { attempt, sight } = this.shown ?? {};
    if (!attempt || !sight) return;
    const { samples, variables } = attempt.scene.survey(sight);
    this.#pictures.show(attempt.scene, sight, (place) =>
      this.#map.place(attempt, place && { ...place, variables }, this.#setup.view.zoom !== null),
    );
    this.#controls.show(attempt, sight, variables);
    this.#traceRegions(attempt, samples);
    if (!this.#map.isDragged) this.#showPosition(attempt, sight);
  }

  /**
   * @param {Attempt} attempt
   * @param {View} sight
   */
  #showPosition(attempt, sight) {
    const count = attempt.scene.survey(sight).samples[sight.focus];
    const total = attempt.runs[sight.focus].samples;
    const objective = count && figure(attempt.scene.objective(sight.focus, count - 1), 4);
    this.#player.show(count ? `sample ${count} of ${total}: objective ${objective}` : "");
  }

  /**
   * @param {number[]} variables
   * @param {number[]} values
   */
  #moveStart(variables, values) {
    const attempt = this.#latest;
    const mustWait = attempt && attempt !== this.#shown;
    this.#nextMove = mustWait ? () => this.#moveStart(variables, values) : undefined;
    if (mustWait || attempt?.text !== this.#setup.text) return;
    const text = attempt.withStart(variables, values);
    if (text === undefined || text === attempt.text) return;
    clearTimeout(this.#moving);
    this.#moving = setTimeout(() => {
      this.#moving = undefined;
      this.#redrawSoon();
    }, REST);
    this.#setup.view.follow = false;
    this.edit({ text });
    this.run("move");
  }
}
