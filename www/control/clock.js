// Which columns of a record only say when a row was taken, and what they tell of its order.
import { LONGEST_MOMENT, readMoments } from "../table/dates.js";
import { quoted } from "../table/error.js";
import { readings } from "../table/number.js";
import { isInputName } from "./roles.js";

/** @import { Table } from "../table/table.js" */

/**
 * @typedef {object} Candidate
 * @property {number} j Its column.
 * @property {number[]} times
 * @property {boolean} [isIndex] It counts rows, which says less than a time does.
 * @property {boolean} [isGuess] Its heading does not settle what it is.
 */

const TIME =
  /^(?:(?:elapsed|unix|epoch|log|sample|run)[ _]?)?(?:time|time_?stamp|date|date_?time|datum|(?:uhr)?zeit|temps|tiempo|elapsed|epoch|seconds?|minutes?|hours?|days?|weeks?|months?|years?|millis|t(?=_))(?:[ _](?:in )?(?:m?s|sec|min|h|utc))?$/i;
const TIME_UNIT = /^(?:[mμun]?s|secs?|seconds?|mins?|minutes?|h|hrs?|hours?|d|days?)$/i;
const INDEX = /^(?:[ikn]|n[or]\.?|id|step|sample|index|row|column 1|unnamed: 0|\.\.\.1)$/i;
/** As in 10:05, 2026-03, 4.3.2026, 4 Mar 2026 and 20260304T1005. */
const LIKE_A_MOMENT = /\d[-/:T]\d|\d\.\d+\.\d|[a-z]{3}.*\b\d{4}\b/i;
/** Fewer whole numbers than this may be evenly spaced by chance. */
const LEAST_COUNT = 5;
/** Steps of a clock may differ by this share, as rounded times do. */
const JITTER = 0.25;

/**
 * @param {Table} table
 * @param {Map<number, number[] | string>} numbers By column: its values, or its fault.
 * @returns {{ columns: number[], isFalling: boolean, notes: string[] }}
 */
export function findClock(table, numbers) {
  const name = (/** @type {number} */ j) => quoted(table.columns[j].name);
  const counters = [...numbers].flatMap(([j, values]) =>
    Array.isArray(values) && !isInputName(table.columns[j].name)
      ? (asCounter(table, j, values) ?? [])
      : [],
  );
  // A guess must leave an input and an output.
  const sure = counters.filter(({ isGuess }) => !isGuess);
  const numeric = numbers.size - counters.length >= 2 ? counters : sure;
  const moments = [...table.columns.keys()].filter(
    (j) => !Array.isArray(numbers.get(j)) && seemsMoment(table.rows[0].cells[j] ?? ""),
  );
  const dated = datedReadings(table, moments);
  const clock = [...dated, ...numeric]
    .map((candidate) => ({ ...candidate, uneven: unevenSteps(candidate.times) }))
    .sort((a, b) => doubt(a) - doubt(b) || a.uneven.length - b.uneven.length)
    .at(0);

  const notes = numeric
    .filter(({ isGuess }) => isGuess)
    .map(
      ({ j }) => `${name(j)} only rises or falls, so it was taken for a clock and not a signal.`,
    );
  const seemsTime = (/** @type {number} */ j) =>
    TIME.test(table.columns[j].name) || moments.includes(j);
  const unread = [...table.columns.keys()].filter(
    (j) => seemsTime(j) && ![...dated, ...numeric].some((read) => read.j === j),
  );
  if (unread.length > 0 && (!clock || clock.isIndex)) {
    notes.push(
      `${name(unread[0])} could not be read as times. Check that the rows are evenly spaced and oldest first.`,
    );
  }
  const columns = [...[...dated, ...numeric].map(({ j }) => j), ...unread];
  if (!clock) return { columns, isFalling: false, notes };

  const { times, uneven } = clock;
  const falls = times.filter((time, k) => time < times[k - 1]).length;
  const isFalling = falls > times.filter((time, k) => time > times[k - 1]).length;
  if (uneven.length > 0) {
    notes.push(
      `The time jumps at line ${table.rows[uneven[0]].line}. The guarantee needs rows that are evenly spaced, with none missing.`,
    );
  }
  if (isFalling) notes.push("The time falls, so the rows were put oldest first.");
  return { columns, isFalling, notes };
}

/** @param {Candidate} candidate */
function doubt({ isIndex, isGuess }) {
  return Number(isIndex ?? false) + 2 * Number(isGuess ?? false);
}

/**
 * A column of numbers as a time or an index, if its heading and its values allow that.
 * @param {Table} table
 * @param {number} j
 * @param {number[]} times
 * @returns {Candidate | undefined}
 */
function asCounter({ columns, hasHeader }, j, times) {
  const { name, unit } = columns[j];
  const moves = (/** @type {number} */ way) =>
    times.some((time, k) => way * (time - times[k - 1]) > 0);
  const isMonotone = moves(1) !== moves(-1);
  const isEven = unevenSteps(times).length === 0;
  if (TIME.test(name) && (moves(1) || moves(-1))) return { j, times };
  if (TIME_UNIT.test(unit))
    return isMonotone ? { j, times, isGuess: !/^t$/i.test(name) } : undefined;
  if (unit) return undefined;
  if (name === "t" && isMonotone) return { j, times, isGuess: j > 0 || (!isEven && moves(-1)) };
  const areDistinct = () => times.every(Number.isInteger) && new Set(times).size === times.length;
  if (hasHeader && INDEX.test(name) && (isMonotone || name.length > 1) && areDistinct()) {
    return { j, times, isIndex: true };
  }
  // A temperature that falls steadily is more likely than a clock named T that does.
  const isFirstClock = j === 0 && isEven && (name !== "T" || moves(1));
  const counts = times.length >= LEAST_COUNT && isEven && areDistinct() && !/^t$/i.test(name);
  return isFirstClock || counts ? { j, times, isGuess: true } : undefined;
}

/** @param {string} cell */
function seemsMoment(cell) {
  const isNumber = readings(cell)?.unit === "";
  return cell.length < LONGEST_MOMENT && !isNumber && LIKE_A_MOMENT.test(cell);
}

/**
 * Columns of dates and times. A date and a time of day in two columns are added up.
 * @param {Table} table
 * @param {number[]} columns
 * @returns {Candidate[]}
 */
function datedReadings({ rows }, columns) {
  const all = columns.flatMap((j) =>
    readMoments(rows.map(({ cells }) => cells[j] ?? "")).map((read) => ({ j, ...read })),
  );
  const hours = all.find(({ hasDate }) => !hasDate);
  const days = all.filter(({ hasTime }) => !hasTime);
  if (!hours || days.length === 0) return all;
  const DAY = 86_400_000;
  const withHours = (/** @type {number} */ day, /** @type {number} */ k) =>
    day + (((hours.times[k] % DAY) + DAY) % DAY);
  return days.map(({ j, times }) => ({ j, times: times.map(withHours) }));
}

/**
 * The rows that do not follow the one before them by the usual step.
 * @param {number[]} times
 */
function unevenSteps(times) {
  const steps = Float64Array.from(times.slice(1), (time, k) => time - times[k]);
  const usual = steps.toSorted((a, b) => Math.abs(a) - Math.abs(b))[(steps.length - 1) >> 1];
  const isUneven = (/** @type {number} */ k) =>
    k > 0 && !(Math.abs(steps[k - 1] - usual) < JITTER * Math.abs(usual));
  return [...times.keys()].filter(isUneven);
}
