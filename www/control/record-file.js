// A dropped table, as a set-up.
import { quoted } from "../table/error.js";
import { readTable, TableError } from "../table/read.js";

/** @import { Setup, Signal } from "./types.js" */

const MOST_COLUMNS = 60;
const CLOCK =
  /^(t|k|n|#|time|timestamp|date|step|sample|index|row|zeit|temps|seconds?|minutes?|hours?)$/i;
const INPUT = /^u_?\d*$|input|^in\b|command|set.?point|heat(er|ing)$|pump|valve|inflow/i;
const TIMESTAMP = /^(?:(\d{4}-\d\d-\d\d)[T ])?(\d\d:\d\d(?::\d\d(?:\.\d+)?)?)(Z|[+-]\d\d:\d\d)?$/;
/** Steps of a clock may differ by this share, as rounded times do. */
const JITTER = 0.25;

/**
 * @param {string} name
 * @param {ArrayBuffer | string} content
 * @param {"." | ","} [decimal]
 * @returns {{ setup: Setup, notes: string[] }}
 * @throws {TableError}
 */
export function readRecord(name, content, decimal) {
  const table = readTable(content, { decimal });
  const numeric = table.numericColumns();
  if (numeric.length < 2 || numeric.length > MOST_COLUMNS) {
    throw new TableError(
      `A record needs 2 to ${MOST_COLUMNS} columns of numbers, for inputs and outputs, but this has ${numeric.length}.`,
    );
  }
  const columns = numeric.map((j) => {
    try {
      return Array.from(table.numbers(j));
    } catch (error) {
      // A gap in a column that is not used does no harm.
      if (error instanceof TableError && !error.needs) return error.message;
      throw error;
    }
  });
  /** @type {Signal[]} */
  const signals = numeric.map((j) => ({ ...table.columns[j], role: "output", from: 1 }));
  const notes = [...table.notes];

  const [first] = columns;
  const counts = Array.isArray(first) && signals.length > 2 && unevenStep(first) < 0;
  const clock = signals.findIndex(({ name }, j) => CLOCK.test(name) || (j === 0 && counts));
  if (clock >= 0) signals[clock].role = "unused";
  const times = Array.isArray(columns[clock]) ? columns[clock] : timestamps(table);
  const uneven = times ? unevenStep(times) : -1;
  if (uneven >= 0) {
    notes.push(
      `The time jumps at line ${table.rows[uneven].line}. The guarantee needs rows that are evenly spaced, with none missing.`,
    );
  }
  if (times?.every((time, k) => k === 0 || time < times[k - 1])) {
    for (const column of columns) if (Array.isArray(column)) column.reverse();
    notes.push("The time falls, so the rows were put oldest first.");
  }

  const used = signals.filter(({ role }) => role === "output");
  const named = used.filter(({ name }) => INPUT.test(name));
  const isNamed = named.length > 0 && named.length < used.length;
  for (const signal of isNamed ? named : used.slice(0, 1)) signal.role = "input";
  if (!isNamed && used.length > 0) {
    notes.push(`The first signal, ${quoted(used[0].name)}, was guessed to be the input.`);
  }
  const file = { name, columns, start: /** @type {const} */ ("end") };
  return { setup: { file, signals, method: "plan", horizon: 10 }, notes };
}

/**
 * The first column of ISO dates and times, or of times of day, in milliseconds.
 * @param {ReturnType<typeof readTable>} table
 */
function timestamps({ columns, rows }) {
  const read = (/** @type {string} */ cell = "") => {
    const [, date = "2000-01-01", time, zone = "Z"] = TIMESTAMP.exec(cell) ?? [];
    return time ? Date.parse(`${date}T${time}${zone}`) : Number.NaN;
  };
  const j = columns.findIndex((_, j) => Number.isFinite(read(rows[0].cells[j])));
  return j < 0 ? undefined : rows.map(({ cells }) => read(cells[j]));
}

/**
 * The first row that does not follow the one before it by the usual step, or -1.
 * @param {number[]} times
 */
function unevenStep(times) {
  const steps = Float64Array.from(times.slice(1), (time, k) => time - times[k]);
  const usual = steps.toSorted()[steps.length >> 1];
  return times.findIndex(
    (_, k) => k > 0 && !(Math.abs(steps[k - 1] - usual) < JITTER * Math.abs(usual)),
  );
}
