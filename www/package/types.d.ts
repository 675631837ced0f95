/** What one experiment measured. It was safe if every constraint is at most 0. */
export interface Values {
  /** NaN or null if it could not be measured. */
  objective: number | null;
  constraints?: ArrayLike<number | null>;
  /** The objective's gradient, for methods that use derivatives. */
  gradient?: ArrayLike<number>;
  /** One gradient per constraint. */
  jacobian?: ArrayLike<ArrayLike<number>>;
}

export interface Sample {
  x: number[];
  objective: number;
  constraints: number[];
}

/** Problem text, parsed. */
export interface Problem {
  variables: string[];
  constraintNames: string[];
  start: number[];
  lower: number[];
  upper: number[];
  /** The objective as written, and `a - b` for each `a <= b`. */
  evaluate(x: ArrayLike<number>): { objective: number; constraints: number[] };
}

/** One number for all functions, or a list with the objective first and null where unknown. */
export type PerFunction = number | ArrayLike<number | null>;

export interface Options {
  /** A point known to be safe. */
  start?: ArrayLike<number>;
  /** Runs one experiment. */
  evaluate?: (x: number[]) => Values | PromiseLike<Values>;
  /** Instead of `start` and `evaluate`. Other options replace what it says. */
  problem?: string | Problem;
  /** Bounds that no sample crosses. Null or an infinity leaves a side open. */
  lower?: ArrayLike<number | null>;
  upper?: ArrayLike<number | null>;
  /** L: a bound on the norm of each gradient. */
  lipschitz?: PerFunction;
  /** M: a bound on the norm of each Hessian. */
  smoothness?: PerFunction;
  /** The standard deviation of measurements. Problem text gets this much simulated noise. */
  noise?: PerFunction;
  /** The accepted chance that noise causes any violation in the run. Default: 0.01. */
  risk?: number;
  /** The seed of all randomness: a whole number. */
  seed?: number;
  /** The name of one of `methods`. */
  method?: string;
  /** The method's own parameters. */
  settings?: Record<string, number | string>;
  /** A hard limit on evaluations. Default: 1000 (n + 1) for n free variables. */
  maxSamples?: number;
  /** Stop at the first safe sample whose objective is at least this good. */
  target?: number;
  onSample?: (sample: Sample) => void;
  /** Ends the run as "cancelled", after the experiment in progress. */
  signal?: AbortSignal;
}

/** Only a met optimality test is "converged". */
export type Status =
  "converged" | "target" | "budget" | "stalled" | "cancelled" | "unsafe-start" | "failed";

/** What the safety of the samples rests on, from strongest to weakest. */
export type Guarantee =
  "certified" | "given-constants" | "probable" | "estimated" | "iterates-only" | "none";

/** `x`, `objective` and `constraints` are those of the best safe point, or else of the start. */
export interface Result extends Sample {
  samples: number;
  /** Samples at which some constraint was measured above 0. */
  unsafeSamples: number;
  /** Samples at which some value was missing or not finite. */
  failedSamples: number;
  iterations: number;
  /** For each constraint, about how much the objective gains per unit that it is relaxed. */
  multipliers: number[] | null;
  /** With those multipliers, the KKT conditions hold at `x` to within this. */
  kktResidual: number | null;
  status: Status;
  guarantee: Guarantee;
  /** Why the run ended, and anything that went wrong on the way. */
  message: string;
  /** One sentence for each constant that proved too small. */
  warnings: string[];
}

export type Setting = {
  /** As the method's paper writes it. */
  symbol: string;
  description: string;
} & (
  | {
      kind: "number" | "integer";
      /** Null if the method works it out. */
      default: number | null;
      min: number;
      max: number;
    }
  | { kind: "choice"; default: string; choices: string[] }
);

export interface Method {
  name: string;
  title: string;
  /** How it works, in a sentence. */
  summary: string;
  /** What the problem must provide, such as "lipschitz" or "derivatives". */
  needs: string[];
  /** It uses derivatives where the problem has them. */
  firstOrder: boolean;
  /** What it says about safety, in a sentence. */
  promise: string;
  /** Its guarantee when given what it needs. */
  guarantee: Guarantee;
  settings: Record<string, Setting>;
}
