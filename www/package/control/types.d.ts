/** A row for each time step, with a number for each input or output. */
export type Rows = number[][];

/** Samples at evenly spaced times, oldest first. With one signal, a row may be a bare number. */
export interface ControlRecord {
  inputs: ArrayLike<ArrayLike<number> | number>;
  outputs: ArrayLike<ArrayLike<number> | number>;
}

/** One number for all signals, or one for each. */
export type PerSignal = number | ArrayLike<number>;

/**
 * One number for all, a row for every step, or a row for each step. With one signal, a flat array
 * may have a number for each step.
 */
export type Schedule<Value = number> = number | ArrayLike<Value> | ArrayLike<ArrayLike<Value>>;

export interface SharedOptions {
  record: ControlRecord;
  /** The samples just before step 0. Only the last rows are used, so it may be the record. */
  recent: ControlRecord;
  /** The number of steps, from step 0. */
  horizon: number;
  /** The most by which a measured output is off. Without it, the record is calibrated on. */
  noiseBound?: PerSignal;
  /** With no noise bound: the chance that some output leaves its bar. Default 0.01. */
  risk?: number;
  /** Of (input - inputRest)² in the cost. Default 1. */
  inputWeight?: Schedule;
  /** Of (output - reference)² in the cost. Default 1. */
  outputWeight?: Schedule;
  /** In a limit, null is none. */
  inputLower?: Schedule<number | null>;
  inputUpper?: Schedule<number | null>;
  outputLower?: Schedule<number | null>;
  outputUpper?: Schedule<number | null>;
  /** An equilibrium, around which the plant is linear. Default 0, or with no noise bound estimated. */
  inputRest?: PerSignal;
  outputRest?: PerSignal;
  /** For messages. */
  inputNames?: string[];
  outputNames?: string[];
}

export interface PlanOptions extends SharedOptions {
  /** Default `outputRest`. */
  reference?: Schedule;
  /** How many past samples tell an output's future. By default, or where null, it is estimated. */
  past?: number | ArrayLike<number | null>;
}

export type ControllerOptions = Omit<PlanOptions, "recent">;

export interface Controller {
  /** How many recent samples each step needs. */
  past: number;
  /**
   * Call it once for each sample. A `reference` holds from then on. If no new plan keeps the limits,
   * it goes on with the last one, and throws only when that is used up.
   */
  step(recent: ControlRecord, reference?: Schedule): Move;
}

export interface Move {
  /** To apply until the next sample: row `age` of the plan's inputs. */
  inputs: number[];
  /** How many steps ago the plan was made. */
  age: number;
  plan: Plan;
}

/** How well the model predicts rows of the record that it was not fitted to. */
export interface Validation {
  risk: number;
  windows: number;
  /** The root mean square error at each step of the horizon. */
  errors: Rows;
  /** For each output, 1 less the last step's error over the output's standard deviation. */
  fit: number[];
  /** Up to 1,000 rows of the record, and their outputs as predicted a whole horizon before. */
  rows: number[];
  predictions: Rows;
}

export interface PolicyOptions extends SharedOptions {
  /** The most by which an input is disturbed. Default 0. */
  disturbanceBound?: PerSignal;
  /** For the cost. By default the square of the bound. */
  noiseVariance?: PerSignal;
  disturbanceVariance?: PerSignal;
  /** A bound on the error of the estimated responses. Default "bootstrap", an estimate. */
  modelError?: number | ModelError | "bootstrap";
  /** How many recent samples give the state. By default all, up to 10. */
  past?: number;
  /** Bounds on ‖Φuy‖₂ and ‖Φuy‖∞. By default they are searched for. */
  gamma?: number;
  tau?: number;
  /** Of the bootstrap. */
  seed?: number;
  /** Told the share of the search that is done, from 0 to 1. */
  onProgress?: (share: number) => void;
}

export interface ModelError {
  /** ε₂ */
  spectral: number;
  /** ε∞ */
  rowSum: number;
}

/** One limit at one step, and the nearest that its signal can come. */
export interface Limit {
  signal: "input" | "output";
  index: number;
  step: number;
  side: "lower" | "upper";
  limit: number;
  worstCase: number;
}

export interface Guaranteed {
  inputs: Rows;
  /** As predicted. */
  outputs: Rows;
  /** The outputs are no farther than this from the prediction. */
  errorBars: Rows;
  costBound: number;
  limits: Limit[];
  /** "estimated" if the past, the bars or the model error were taken from the record. */
  guarantee: "given-constants" | "estimated";
  /** What the bars, the limits and the bound rest on, in sentences. */
  conditions: string[];
  /** A doubtful bound, wide bars, a plan that leaves what the record covers, or a policy with no feedback left. */
  warnings: string[];
  /** The equilibrium that was used. */
  inputRest: number[];
  outputRest: number[];
}

export interface Plan extends Guaranteed {
  /** For each output. */
  past: number[];
  /** For each output, the thesis's bound on the 2-norm of its error. Only for comparison, and empty with no noise bound. */
  printedBounds: number[];
  /** Null under a noise bound. */
  validation: Validation | null;
  /** The rival, which takes the prediction for the truth and is not safe. */
  plain: { inputs: Rows; outputs: Rows; cost: number } | null;
}

export interface Feedback {
  /** K of u = K y, with signals measured from rest and stacked step after step. */
  gain: Rows;
  /** The square root of the expected cost, on the estimated model. */
  cost: number;
  /** On that model, without noise. There is one row of inputs fewer than of outputs. */
  inputs: Rows;
  outputs: Rows;
  /** The disturbed inputs and the measured outputs are no farther from that than these. */
  inputBars: Rows;
  errorBars: Rows;
}

export interface Policy extends Feedback, Guaranteed {
  modelError: ModelError;
  gamma: number | null;
  tau: number | null;
  past: number;
  /** For each input, the estimated outputs after a unit impulse at step 0. */
  impulseResponses: Rows[];
  /** The estimated outputs if the inputs stay at rest. */
  freeResponse: Rows;
  /** The rival, which takes the estimated model for the truth. */
  nominal: Feedback;
}

/** The `code` of an error. */
export type ErrorCode =
  | "invalid"
  | "too-short"
  | "not-exciting"
  | "too-noisy"
  | "contradicted"
  | "infeasible"
  | "numerical";
