import type { ErrorCode, Plan, Policy, Rows, Validation } from "../package/control/types.js";

/** What was typed. Text is what is no number, and gets a message. */
export type Entry = number | string | undefined;

/** A column of the record, and what is asked of it. */
export interface Signal {
  name: string;
  unit: string;
  role: "input" | "output" | "unused";
  lower?: Entry;
  upper?: Entry;
  /** The step at which an output's limits begin. */
  from?: Entry;
  target?: Entry;
  weight?: Entry;
  lastWeight?: Entry;
  /** The noise bound of an output, or the disturbance bound of an input. */
  noise?: Entry;
  rest?: Entry;
}

/** The page's whole state, as version 1 of a link holds it. */
export interface Setup {
  /** A built-in plant, and how its record is simulated. */
  example?: { name: string; noise?: Entry; excitation?: Entry; seed: number };
  /** Or a record, with a column for each signal. A column that cannot be read has its fault. */
  file?: { name: string; columns: (number[] | string)[]; start: "end" | "rest" };
  signals: Signal[];
  method: "plan" | "policy";
  horizon?: Entry;
  past?: Entry;
  modelError?: Entry;
  /** In percent. It applies where no output has a noise bound. */
  risk?: Entry;
  /** Empty fields take their values from the record. Without this, weights are 1 and rest is 0. */
  defaults?: "record";
}

export interface Samples {
  inputs: Rows;
  outputs: Rows;
}

/** `PastTrial` of src/control/plan/index.rs. */
export interface PastTrial {
  past: number;
  singularValue: number;
  threshold: number;
  noiseShare: number;
}

/** What a built-in plant really does under the safe design, and under its rival. */
export interface Trial {
  safe?: Samples;
  rival?: Samples;
  /** Of a plan: the true error of each output, as a share of its bar. */
  shares?: Rows;
}

/** The limits and targets of one signal, step by step. */
export interface Demands {
  lower: (number | null)[];
  upper: (number | null)[];
  target: number;
}

/** A built-in plant under a new plan at every step. Its `outputs` are the true ones. */
export interface Loop extends Samples {
  readings: Rows;
  /** The steps at which an earlier plan had to go on. */
  reused: number;
  fault?: string;
}

/** All that the worker finds out about a set-up. It holds as much as came before a fault. */
export interface Outcome {
  fault?: { message: string; code?: ErrorCode };
  /** For each input and then each output, a line through the record of at most 2,000 points. */
  traces?: number[][][];
  rows?: number;
  recent?: Samples;
  demands?: { inputs: Demands[]; outputs: Demands[] };
  pasts?: PastTrial[][];
  /** The set-up's signals, with what the record gave for their empty fields. */
  filled?: Signal[];
  /** With the outputs that were measured in its rows. */
  validation?: Validation & { measured: Rows };
  loop?: Loop;
  plan?: Plan;
  policy?: Policy;
  /** Of a plan, the first is for the record on show, and the others for fresh ones. */
  trials?: Trial[];
  /** Of a built-in plant's estimated responses, in the ∞-norm. */
  trueError?: number;
}
