// From an experiment to what to try next. The advice depends only on the set-up and the trials, so
// correcting or undoing an entry is a replay. No page is needed.
import { createSessionOnQuantities } from "../package/session.js";
import { hasFailed, outOfRange } from "./experiment.js";
import { roundTo } from "./words.js";

/** @import { SessionResult } from "../package/types.js" */
/** @import { Experiment, Setting, Setup, Trial } from "./experiment.js" */

/** @typedef {Awaited<ReturnType<typeof createSessionOnQuantities>>} Session */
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
    const session = goesOn ? last.session : await openSession(setup, dials);
    let before = goesOn ? last.before : [];
    for (const trial of trials.slice(goesOn ? last.told.length : 0)) {
      if (trial === trials.at(-1)) before = session.result().warnings;
      if (outOfRange(setup, trial.settings) < 0) tell(session, dials, trial);
    }
    this.#last = { key, dials, session, told, before };
    const advice = readAdvice(session, dials);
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
 * @param {Setup} setup
 * @param {Dials} dials
 */
function openSession({ settings, quantities, goal, maxTrials, risk }, dials) {
  const perSetting = (/** @type {"start" | "lowest" | "highest"} */ key) =>
    dials.toVariables(settings.map((setting) => setting[key]));
  const options = {
    variables: settings.map(({ name }) => name),
    start: perSetting("start"),
    lower: perSetting("lowest"),
    upper: perSetting("highest"),
    resolution: dials.toVariables(dials.steps),
    maximize: goal.maximize,
    maxSamples: maxTrials,
    risk,
  };
  const named = quantities.map(({ name, unit, atLeast, atMost, noise, slope, curvature }, i) => {
    const constants = { noise, lipschitz: slope, smoothness: curvature };
    return { name, unit, atLeast, atMost, ...constants, isGoal: i === goal.quantity };
  });
  return createSessionOnQuantities(options, named);
}

/**
 * @param {Session} session
 * @param {Dials} dials
 * @param {Trial} trial
 */
function tell(session, dials, trial) {
  const isApplied = (/** @type {number[]} */ x) =>
    dials.toSettings(x).every((value, j) => value === trial.settings[j]);
  const x = session.askBatch().find(isApplied) ?? dials.toVariables(trial.settings);
  const values = session.valuesFrom(trial.readings.map((reading) => reading ?? Number.NaN));
  if (trial.earlier) session.tellEarlier({ x, ...values });
  else if (hasFailed(trial)) session.tellFailed(x);
  else session.tell({ x, ...values });
}

/**
 * @param {Session} session
 * @param {Dials} dials
 */
function readAdvice(session, dials) {
  const [result, forecast] = [session.result(), session.forecast()];
  const batch = session.askBatch().map((x) => dials.toSettings(x));
  /** @type {Omit<Advice, "news">} */
  const advice = { result, batch };

  if (forecast) {
    const known = session.quantityRanges([forecast.objective, ...forecast.constraints]);
    const ranges = known.map((range) => range ?? /** @type {Range} */ ([-Infinity, Infinity]));
    advice.next = { settings: batch[0], ranges, reason: forecast.reason };
  }
  if (Number.isFinite(result.objective) && result.status !== "unsafe-start") {
    const points = [result.objective, ...result.constraints].map((value) => [value, value]);
    const values = session.quantityRanges(points).map((range) => range?.[0]);
    advice.best = { settings: dials.toSettings(result.x), values };
  }
  return advice;
}
