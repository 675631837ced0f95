// From an experiment to what to try next. The advice depends only on the set-up and the trials, so
// correcting or undoing an entry is a replay. No page is needed.
import { createSession } from "../package/index.js";
import { hasFailed, outOfRange } from "./experiment.js";
import { limitOf, roundTo } from "./words.js";

/** @import { Session, SessionResult } from "../package/types.js" */
/** @import { Experiment, Setting, Setup, Trial } from "./experiment.js" */

/** @typedef {[low: number, high: number]} Range */

/**
 * @typedef {object} Advice
 * @property {{ settings: number[], ranges: Range[], reason: string }} [next] Absent at the end.
 * @property {number[][]} batch Settings that can all be tried before any is entered.
 * @property {{ settings: number[], values: (number | undefined)[] }} [best]
 * @property {SessionResult} result
 * @property {string[]} news The warnings that the last trial brought.
 */

export class Adviser {
  /** @type {{ key: string, dials: Dials, session: Session, told: string[], before: string[] } | undefined} */
  #last;

  /**
   * @param {Experiment} experiment
   * @returns {Promise<Advice>}
   */
  async advise({ trials, ...setup }) {
    const key = JSON.stringify(setup);
    const last = this.#last;
    this.#last = undefined;
    const told = trials.map(
      ({ settings, readings, earlier }) => `${[settings, readings, earlier]}`,
    );
    const goesOn = last?.key === key && last.told.every((trial, k) => trial === told[k]);
    const dials = goesOn ? last.dials : new Dials(setup);
    const session = goesOn ? last.session : await createSession(sessionOptions(setup, dials));
    let before = goesOn ? last.before : [];
    for (const trial of trials.slice(goesOn ? last.told.length : 0)) {
      if (trial === trials.at(-1)) before = session.result().warnings;
      if (outOfRange(setup, trial.settings) < 0) tell(session, setup, dials, trial);
    }
    this.#last = { key, dials, session, told, before };
    const advice = readAdvice(session, setup, dials);
    return { ...advice, news: advice.result.warnings.filter((text) => !before.includes(text)) };
  }
}

/** Translates between settings and the session's variables. */
class Dials {
  /** @param {Setup} setup */
  constructor({ settings, quantities }) {
    this.settings = settings;
    this.steps = settings.map(stepOf);
    // Slopes and curvatures are given per range, the only length that settings have in common.
    const hasConstants = quantities.some(({ slope, curvature }) => (slope ?? curvature) !== null);
    this.scales = settings.map(({ lowest, highest }) => (hasConstants && highest - lowest) || 1);
  }

  /** @param {number[]} values */
  toVariables(values) {
    return values.map((value, j) => value / this.scales[j]);
  }

  /**
   * Without the last digits, which scaling disturbs.
   * @param {number[]} x
   */
  toSettings(x) {
    return this.settings.map(({ lowest, highest, start }, j) => {
      if (x[j] === start / this.scales[j]) return start;
      const value = Number(roundTo(x[j] * this.scales[j], this.steps[j] / 1e6).toPrecision(15));
      return Math.min(highest, Math.max(lowest, value));
    });
  }
}

/**
 * No hand sets a value finer than about a thousandth of its range.
 * @param {Setting} setting
 */
function stepOf({ step, lowest, highest }) {
  return step ?? Number(`1e${Math.floor(Math.log10((highest - lowest || 1) / 200))}`);
}

/**
 * The objective, then each constraint, as `sign * (reading - offset)`.
 * @param {Setup} setup
 */
function functionsOf({ quantities, goal }) {
  const limits = quantities.flatMap((quantity, i) =>
    [
      { i, sign: -1, offset: quantity.atLeast, name: limitOf({ ...quantity, atMost: null }) },
      { i, sign: 1, offset: quantity.atMost, name: limitOf({ ...quantity, atLeast: null }) },
    ].flatMap(({ offset, ...limit }) => (offset === null ? [] : [{ ...limit, offset }])),
  );
  return [{ i: goal.quantity, sign: goal.maximize ? -1 : 1, offset: 0, name: "" }, ...limits];
}

/**
 * @param {Setup} setup
 * @param {Dials} dials
 */
function sessionOptions(setup, dials) {
  const functions = functionsOf(setup);
  const perSetting = (/** @type {"start" | "lowest" | "highest"} */ key) =>
    dials.toVariables(setup.settings.map((setting) => setting[key]));
  const perFunction = (/** @type {"noise" | "slope" | "curvature"} */ key) => {
    const values = functions.map(({ i }) => setup.quantities[i][key]);
    return values.some((value) => value !== null) ? values : undefined;
  };
  return {
    method: "auto",
    variables: setup.settings.map(({ name }) => name),
    constraintNames: functions.slice(1).map(({ name }) => name),
    start: perSetting("start"),
    lower: perSetting("lowest"),
    upper: perSetting("highest"),
    resolution: dials.toVariables(dials.steps),
    noise: perFunction("noise"),
    lipschitz: perFunction("slope"),
    smoothness: perFunction("curvature"),
    maxSamples: setup.maxTrials,
    risk: setup.risk,
  };
}

/**
 * @param {Session} session
 * @param {Setup} setup
 * @param {Dials} dials
 * @param {Trial} trial
 */
function tell(session, setup, dials, trial) {
  const isApplied = (/** @type {number[]} */ x) =>
    dials.toSettings(x).every((value, j) => value === trial.settings[j]);
  const x = session.askBatch().find(isApplied) ?? dials.toVariables(trial.settings);
  const [objective, ...constraints] = functionsOf(setup).map(
    ({ i, sign, offset }) => sign * ((trial.readings[i] ?? Number.NaN) - offset),
  );
  if (trial.earlier) session.tellEarlier({ x, objective, constraints });
  else if (hasFailed(trial)) session.tellFailed(x);
  else session.tell({ x, objective, constraints });
}

/**
 * @param {Session} session
 * @param {Setup} setup
 * @param {Dials} dials
 */
function readAdvice(session, setup, dials) {
  const functions = functionsOf(setup);
  const result = session.result();
  const batch = session.askBatch().map((x) => dials.toSettings(x));
  /** @type {Omit<Advice, "news">} */
  const advice = { result, batch };

  if (batch.length > 0) {
    const forecast = session.forecast();
    /** @type {Range[]} */
    const ranges = setup.quantities.map(() => [-Infinity, Infinity]);
    (forecast ? [forecast.objective, ...forecast.constraints] : []).forEach((range, k) => {
      const { i, sign, offset } = functions[k];
      const ends = range.map((value) => offset + sign * value);
      // A limit comes after the goal, and its range is the one that safety rests on.
      const isSecondLimit = k > 1 && functions[k - 1].i === i;
      if (isSecondLimit) ends.push(...ranges[i]);
      ranges[i] = [Math.min(...ends), Math.max(...ends)];
    });
    advice.next = { settings: batch[0], ranges, reason: forecast?.reason ?? "" };
  }

  if (Number.isFinite(result.objective) && result.status !== "unsafe-start") {
    /** @type {(number | undefined)[]} */
    const values = setup.quantities.map(() => undefined);
    [result.objective, ...result.constraints].forEach((value, k) => {
      values[functions[k].i] = functions[k].offset + functions[k].sign * value;
    });
    advice.best = { settings: dials.toSettings(result.x), values };
  }
  return advice;
}
