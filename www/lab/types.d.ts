// What src/lab returns. Lists "for each quantity" are in the order of the set-up.
import type { Guarantee, Status } from "../package/types.js";

export type Range = [low: number, high: number];

export type Purpose =
  | { kind: "noise"; reading: number; of: number }
  | { kind: "learn"; settings: number[] }
  | {
      kind:
        | "start"
        | "startMargin"
        | "step"
        | "repeat"
        | "confirm"
        | "recheck"
        | "drift"
        | "retreat"
        | "stop";
    };

export type Slip =
  { kind: "decimal" | "sign"; meant: number } | { kind: "swap"; meant: number; with: number };

export interface Doubt {
  quantity: number;
  cause: "impossible" | "unexpected" | "unsafeStart";
  /** Where the reading should have been. */
  expected: Range | null;
  slip: Slip | null;
  /** The entry whose reading is the only ground for the doubt. */
  against: number | null;
}

/** What became of a trial. */
export interface Entry {
  /** Null if it was not the trial suggested. */
  purpose: Purpose | null;
  doubts: Doubt[];
  /** Why the method does not use it. */
  unused: string | null;
  /** An equality that its settings break. */
  brokenRule: string | null;
}

/** Giving way `by` so much would improve the goal by about `gain`. */
export type Obstacle = { by: number; gain: number } & (
  | { kind: "limit"; quantity: number; upper: boolean }
  | { kind: "range"; setting: number; upper: boolean }
  | { kind: "rule"; text: string }
);

export interface Advice {
  /** Null at the end. */
  next: { settings: number[]; ranges: Range[]; reason: string; purpose: Purpose } | null;
  /** Settings that can all be tried before any is entered. */
  batch: number[][];
  best: { settings: number[]; values: (number | null)[] } | null;
  result: {
    status: Status | "running";
    guarantee: Guarantee;
    samples: number;
    failedSamples: number;
    /** Why it has ended. */
    message: string;
    warnings: string[];
  };
  /** The warnings that the last entry brought. */
  news: string[];
  entries: Entry[];
  /** For each quantity, as allowed for. */
  noise: (number | null)[];
  drift: (number | null)[];
  hasModel: boolean;
  obstacles: Obstacle[];
}

export interface WhatIf {
  ranges: Range[];
  verdict: "safe" | "unknown" | "unsafe";
  reason: string;
  /** The settings that would change by more than is allowed. */
  tooFar: number[];
}

/** `at` has shares of the ranges of a picture's settings, and `off` is the distance from it. */
export interface Place {
  entry: number;
  at: number[];
  off: number;
}

export interface Slice {
  points: { at: number; means: (number | null)[]; ranges: (Range | null)[]; safe: boolean }[];
  best: number;
  trials: Place[];
}

/** `side` rows of `side` values, from the lowest of both settings. */
export type Field = number[];

export interface Plane {
  side: number;
  goal: Field;
  /** Believed safe where this is at most 0. */
  bound: Field;
  /** Expected to break a limit or a rule where this is above 0. */
  excess: Field;
  /** Another setting would leave its range where this is above 0. */
  outside: Field;
  /** Around where each field is above 0, and the goal above each level that was asked for. */
  loops: { bound: Loops; excess: Loops; outside: Loops; goal: Loops[] };
  best: number[];
  next: Place | null;
  trials: Place[];
}

/** Closed, with holes running the other way. At an edge of the map they run just outside it. */
export type Loops = [x: number, y: number][][];
