// A dropped table, as a set-up.
import { quoted } from "../table/error.js";
import { readTable, TableError } from "../table/read.js";
import { findClock } from "./clock.js";
import { chooseInputs } from "./roles.js";

/** @import { Setup, Signal } from "./types.js" */

const MOST_COLUMNS = 60;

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

  const clock = findClock(table, new Map(numeric.map((j, k) => [j, columns[k]])));
  notes.push(...clock.notes);
  if (clock.isFalling) for (const column of columns) if (Array.isArray(column)) column.reverse();
  signals.forEach((signal, k) => {
    const flaw = flawOf(table, numeric[k], columns[k]);
    if (clock.columns.includes(numeric[k])) signal.role = "unused";
    else if (flaw && signals.filter(({ role }) => role !== "unused").length > 2) {
      signal.role = "unused";
      notes.push(`${quoted(signal.name)} ${flaw}, and is not used.`);
    }
  });

  notes.push(...chooseInputs(signals.filter(({ role }) => role === "output")));
  const file = { name, columns, start: /** @type {const} */ ("end") };
  return { setup: { file, signals, method: "plan", horizon: 10, defaults: "record" }, notes };
}

/**
 * Why a column can be no signal, if it cannot.
 * @param {ReturnType<typeof readTable>} table
 * @param {number} j
 * @param {number[] | string} values
 */
function flawOf({ rows }, j, values) {
  if (Array.isArray(values)) return values.every((value) => value === values[0]) && "never changes";
  return rows.filter(({ cells }) => cells[j]).length < rows.length / 2 && "is mostly empty";
}
