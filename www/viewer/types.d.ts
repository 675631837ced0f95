import type { Problem, Result } from "../package/types.js";

/** Everything that a link or a draft holds. docs/sharing.md describes it as a stored format. */
export interface Setup {
  text: string;
  /** At least one. */
  methods: Choice[];
  /** Those of `minimize` that all runs share. */
  options: Typed;
  /** Runs each method once for each value. Null stands for what was typed and is no number. */
  sweep: { constant: "lipschitz" | "smoothness"; values: (number | null)[] } | null;
  view: View;
}

/** Numbers by name. What was typed and is no number stays text, for the core to explain. */
export type Typed = Record<string, number | string>;

export interface Choice {
  name: string;
  settings: Typed;
  colour: number;
}

/** src/plot/view.rs explains the fields. */
export interface View {
  /** "map", "pair", "variables", "margins" or "plot-N". Null leaves the choice to the page. */
  picture: string | null;
  /** Null at the end. */
  step: number | null;
  focus: number;
  against: "samples" | "iterations" | "time";
  gap: boolean;
  variables: number[] | null;
  zoom: Zoom | null;
  follow: boolean;
  blind?: boolean;
}

export interface Zoom {
  centre: number[];
  span: number[];
}

export interface Range {
  low: number;
  high: number;
}

export interface Axes {
  left: number;
  top: number;
  width: number;
  height: number;
  x: Range;
  y: Range;
}

/** In UTF-16 units. */
export interface Span {
  start: number;
  end: number;
}

export interface Description extends Omit<Problem, "evaluate"> {
  places: { starts: (Span | null)[] };
  /** src/language/reading.rs explains the fields. */
  reading: { lines: string[]; notes: string[]; areVariablesInferred: boolean };
}

/** Two variables, and how far the map extends in each. */
export interface Plane {
  variables: number[];
  spans: number[];
}

/** A run whose regions are drawn, and where. */
export interface Traced {
  run: number;
  plane: Plane;
}

/** One method on one text, and how it stands. */
export interface Run {
  label: string;
  colour: number;
  dash: number;
  /** Given to `minimize`, these give the same run. */
  options: { problem: string; method: string; settings: Typed; maxSamples?: number | string };
  samples: number;
  milliseconds: number;
  result?: Result;
  /** Why the run could not be made or finished. */
  fault?: string;
}

/** What a run has gained in one turn of the worker. */
export interface Update {
  run: number;
  /** More of the record, for `Scene.receive`. */
  news?: Uint8Array;
  /** For each new sample, the milliseconds that the run had taken. */
  times?: Float64Array;
  result?: Result;
  fault?: string;
  /** For `Scene.receiveRegion`. */
  regions?: Uint8Array[];
}

export interface Order {
  /** Replaces the runs in hand. */
  begin?: {
    runs: Run["options"][];
    variables: number;
    module: WebAssembly.Module;
    /** That run ends by tracing what its bound admits, if that fits in a frame. */
    traced?: Traced;
    /** Repeats so many samples of a run, to trace what its bound admits on a plane. */
    replay?: { plane: Plane; samples: number; shown: number };
  };
  /** How long to work before replying. */
  milliseconds: number;
  stop?: boolean;
  /** The package's module, sent only to a worker that has asked for it. */
  fullModule?: WebAssembly.Module;
}

export interface Reply {
  updates: Update[];
  isDone: boolean;
  /** The order is to be sent again, with `fullModule`. */
  wantsFullModule?: boolean;
  /** Why the worker is of no further use. */
  fatal?: string;
}
