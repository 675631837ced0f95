/** What one experiment measured. It was safe if every constraint is at most 0. */
export interface Values {
  /** NaN or null if it could not be measured. */
  objective: number | null;
  constraints?: ArrayLike<number | null>;
  /** The objective's gradient, for methods that use derivatives. */
  gradient?: ArrayLike<number>;
  /** One gradient per constraint. */
  jacobian?: ArrayLike<ArrayLike<number>>;
  /** When it was measured, in the unit of time of `drift`. Give it for every sample or for none. */
  time?: number;
}

export interface Sample {
  x: number[];
  objective: number;
  constraints: number[];
}

/** Problem text, parsed, or a power grid. */
export interface Problem {
  variables: string[];
  constraintNames: string[];
  start: number[];
  lower: number[];
  upper: number[];
  /** The objective as written, and `a - b` for each `a <= b`. */
  evaluate(x: ArrayLike<number>): { objective: number; constraints: number[] };
}

/** Problem text, parsed. */
export interface TextProblem extends Problem {
  /** A sentence for each guess that was made in reading the text. */
  notes: string[];
  /** For a text that uses `time`, which `evaluate` takes to be 0. */
  evaluateAt(x: ArrayLike<number>, time: number): { objective: number; constraints: number[] };
}

/** A grid to run at the least cost per hour. Variables and constraints are in per unit and radians. */
export interface PowerGrid extends Problem {
  /** Sentences on where the safe start and the constants came from, and on how the file was taken. */
  notes: string[];
  units: { objective: Unit; variables: Unit[]; constraints: Unit[] };
  /** Null if the power flow has no solution at `x`. */
  operatingPoint(x: ArrayLike<number>): OperatingPoint | null;
}

/** A value times `factor` is in this unit, such as "MW". */
export interface Unit {
  symbol: string;
  factor: number;
}

/** What is in service, in MW, MVAr, per unit and degrees. Rows of the file's tables count from 1. */
export interface OperatingPoint {
  /** Angles are from the bus of the island's slack generator. */
  buses: { bus: number; voltage: number; angle: number }[];
  branches: {
    /** Its row. */
    branch: number;
    /** The numbers of its two buses, and the power that enters at each. */
    buses: [number, number];
    activePower: [number, number];
    reactivePower: [number, number];
    /** The larger apparent power as a fraction of the rating, if it has one. */
    loading: number | null;
  }[];
  generators: {
    /** Its row. */
    generator: number;
    bus: number;
    isSlack: boolean;
    output: number;
    reactiveOutput: number;
    voltage: number;
    /** Per hour. */
    cost: number;
  }[];
}

/** One number for all functions, or a list with the objective first and null where unknown. */
export type PerFunction = number | ArrayLike<number | null>;

/** Like `PerFunction`, and an entry may be a list with a bound for each variable. */
export type Constants = number | ArrayLike<number | null | ArrayLike<number>>;

export interface Options {
  /** A point known to be safe. */
  start?: ArrayLike<number>;
  /** Runs one experiment. */
  evaluate?: (x: number[]) => Values | PromiseLike<Values>;
  /** Instead of `start` and `evaluate`. Other options replace what it says. */
  problem?: string | Problem;
  /** Seeks the highest objective of a black box. Results give it as measured. */
  maximize?: boolean;
  /** Bounds that no sample crosses. Null or an infinity leaves a side open. */
  lower?: ArrayLike<number | null>;
  upper?: ArrayLike<number | null>;
  /** The step of each variable's dial; 0 or null where it is continuous. Only "auto" takes it. */
  resolution?: number | ArrayLike<number | null>;
  /** Names by which messages refer to a black box's variables and constraints. */
  variables?: string[];
  constraintNames?: string[];
  /** Constraints on the settings alone, as lines of problem text, such as "a + b = 1". */
  known?: string[];
  /** The most that each variable may change from one sample to the next; null where it is free. */
  maxStep?: number | ArrayLike<number | null>;
  /** The variables that span decades, and are searched in their logarithms. */
  logScale?: boolean | boolean[];
  /** The most that each function changes by itself per sample, or per unit of the `time` told. */
  drift?: PerFunction;
  /** Follows the optimum until the budget is spent. The result is the best point that is safe now. */
  track?: boolean;
  /** Lets problem text with an unsafe start look for a safe one on its formulas. */
  findStart?: boolean;
  /** L: a bound on the norm of each gradient. */
  lipschitz?: Constants;
  /** M: a bound on the norm of each Hessian. */
  smoothness?: Constants;
  /** The standard deviation of measurements. A `problem` gets this much simulated noise. */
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

/** L and M as the method last used them. Proved and estimated ones hold only near the last iterate. */
export interface ConstantsInUse {
  lipschitz: number | null;
  smoothness: number | null;
  /** Given constants that prove too small become "estimated". */
  source: "proved" | "given" | "estimated";
}

/** `x`, `objective` and `constraints` are those of the best safe point, or else of the start. */
export interface Result extends Sample {
  samples: number;
  /** Samples that read above a limit, less those that noise explains if it explains them all. */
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
  /** For the objective and then each constraint. Empty if the method uses no constants. */
  constants: ConstantsInUse[];
  /** Why the run ended, and anything that went wrong on the way. */
  message: string;
  /** A sentence for each refuted constant, the worst violation, and all that the run found out. */
  warnings: string[];
  /** The samples, counted from 1, whose readings were taken for glitches and left out. */
  setAside: number[];
  /** Where a run on problem text began, if that start was found on the formulas. */
  foundStart?: number[];
}

export type SessionOptions = Omit<Options, "evaluate" | "onSample" | "signal">;

export type SessionResult = Omit<Result, "status"> & { status: Status | "running" };

/** A run that hands out points, and waits to be told. A call that throws changes nothing. */
export interface Session {
  /** The point to measure next, the same until it is told. Null once the run has ended. */
  ask(): number[] | null;
  /** All the points that can be measured in parallel now. Empty once the run has ended. */
  askBatch(): number[][];
  /** Whether they should be told with `gradient` and `jacobian`. */
  wantsDerivatives(): boolean;
  /**
   * Gives what was measured. `x` is the point actually applied. Without it, the values are for the
   * point of the last `ask`, or for those of the last `askBatch` in their order.
   */
  tell(values: Values & { x?: ArrayLike<number> }): void;
  /** Says that a trial gave no reading. It counts as a failed sample, and the run goes on. */
  tellFailed(x?: ArrayLike<number>): void;
  /** Gives a measurement made outside this run. It is no sample, but may become the best point. */
  tellEarlier(values: Values & { x: ArrayLike<number> }): void;
  /** What is expected at `x`, or else at the point asked for; null if there is none. */
  forecast(x?: ArrayLike<number>): Forecast | null;
  /** The best safe point so far, and how the run stands. */
  result(): SessionResult;
  /** The set-up and all that was told, as JSON for `restoreSession` in this or any later release. */
  save(): string;
}

/** Ranges of the true values, around which readings still scatter. An unknown end is infinite. */
export interface Forecast {
  objective: [lowest: number, highest: number];
  constraints: [lowest: number, highest: number][];
  /** Why the point is believed safe, or that it is not. */
  reason: string;
  /** For how long after the latest sample it is shown safe: infinite if nothing drifts, 0 if not at all. */
  holdsFor: number;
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
