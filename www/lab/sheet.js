// Trials to and from spreadsheets. No page is needed.

import { heading } from "../table/names.js";
import { readTable, TableError } from "../table/read.js";
import { writeTable } from "../table/write.js";
import { checkMatches, findColumns } from "./columns.js";
import { hasFailed, isUsable, MAX_NOTE, MAX_TRIALS, newTrial, outOfRange } from "./experiment.js";
import { amount } from "./words.js";

/** @import { Mark } from "../table/number.js" */
/** @import { Table } from "../table/table.js" */
/** @import { Match } from "./columns.js" */
/** @import { Experiment, Setup, Trial } from "./experiment.js" */

/**
 * @param {string | ArrayBuffer | Uint8Array} source
 * @param {Experiment} experiment
 * @param {{ earlier?: boolean, decimal?: Mark }} [options]
 */
export function readTrials(source, experiment, { earlier, decimal } = {}) {
  const table = openTable(source, experiment, decimal);
  return trialsIn(table, experiment, findColumns(table, experiment), earlier);
}

/**
 * @param {string | ArrayBuffer | Uint8Array} source
 * @param {Setup} setup
 * @param {Mark} [decimal]
 */
export function openTable(source, { settings, quantities }, decimal) {
  return readTable(source, { expected: [...settings, ...quantities], decimal });
}

/**
 * @param {Table} table
 * @param {Experiment} experiment
 * @param {Match[]} matches
 * @returns {{ trials: Trial[], notes: string[] }} `notes` say what was skipped or assumed.
 */
export function trialsIn(table, experiment, matches, earlier = false) {
  const expected = [...experiment.settings, ...experiment.quantities];
  if (experiment.trials.length + table.rows.length > MAX_TRIALS) {
    throw new TableError(`An experiment may have at most ${MAX_TRIALS} trials.`);
  }
  const count = experiment.settings.length;
  const assumed = checkMatches(table, experiment, matches);
  const places = matches.map(({ column }) => column);
  const columns = places.map((j, k) =>
    j < 0 ? undefined : table.numbers(j, { unit: expected[k].unit, allowMissing: k >= count }),
  );
  const noteColumn = table.columns.findIndex(({ name }) => /^(note|comment|remark)s?$/i.test(name));
  const notes = [...table.notes, ...assumed];
  const trials = table.rows.flatMap(({ cells, line }, row) => {
    if (places.slice(count).every((j) => !cells[j])) return [];
    const values = columns.map((column) => column?.[row] ?? Number.NaN);
    checkRow(experiment, values, line);
    const readings = values.slice(count).map((value) => (Number.isNaN(value) ? null : value));
    const note = places.includes(noteColumn) ? "" : (cells[noteColumn] ?? "").slice(0, MAX_NOTE);
    return [newTrial(values.slice(0, count), readings, { earlier, note })];
  });
  if (trials.length === 0) throw new TableError("No row has a reading.");

  const known = new Set(experiment.trials.map(numbersOf));
  const counts = {
    "Rows without readings, which were skipped": table.rows.length - trials.length,
    "Rows that are already in the experiment, and would count twice": trials.filter((trial) =>
      known.has(numbersOf(trial)),
    ).length,
  };
  for (const [what, found] of Object.entries(counts)) if (found) notes.push(`${what}: ${found}.`);
  return { trials, notes };
}

/** @param {Trial} trial */
function numbersOf({ settings, readings }) {
  return [...settings, ...readings].join();
}

/**
 * @param {Setup} setup
 * @param {number[]} values
 * @param {number} line
 */
function checkRow(setup, values, line) {
  const huge = values.find((value) => !Number.isNaN(value) && !isUsable(value));
  if (huge) throw new TableError(`${huge} is too large.`, { line });
  const j = outOfRange(setup, values);
  if (j < 0) return;
  const { name, unit, lowest, highest } = setup.settings[j];
  throw new TableError(
    `${name} is ${amount(values[j], unit)}, outside its range of ${lowest} to ${highest}. Leave the row out, or widen the range.`,
    { line },
  );
}

/** @param {Experiment} experiment */
export function writeTrials({ settings, quantities, trials }) {
  const headings = [...settings, ...quantities].map(heading);
  const rows = trials.map((trial, k) => [
    k + 1,
    ...trial.settings,
    ...(hasFailed(trial) ? trial.readings.map(() => "failed") : trial.readings),
    trial.earlier ? "earlier" : "trial",
    trial.time,
    trial.note,
  ]);
  return writeTable([["Entry no.", ...headings, "Entry kind", "Entered at", "Note"], ...rows]);
}

/**
 * A sheet with the settings filled in and the readings left empty.
 * @param {Setup} setup
 * @param {number[][]} batch
 */
export function writeBlankSheet({ settings, quantities }, batch) {
  const rows = batch.map((values) => [...values, ...quantities.map(() => null)]);
  return writeTable([[...settings, ...quantities].map(heading), ...rows]);
}
