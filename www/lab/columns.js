// Which column of a table holds which setting or quantity. No page is needed.
import { quoted, TableError } from "../table/error.js";
import { fold, heading, sameUnit } from "../table/names.js";
import { isModelled } from "./experiment.js";

/** @import { Table } from "../table/table.js" */
/** @import { Setup } from "./experiment.js" */

/**
 * For one setting or quantity.
 * @typedef {object} Match
 * @property {number} column -1 if there is none.
 * @property {"name" | "order" | "guess" | "user"} by
 * @property {string} [fault] Why none was found.
 */

/** A shorter abbreviation could stand for too much. */
const SHORTEST_ABBREVIATION = 3;

/**
 * @param {Table} table
 * @param {Setup} setup
 * @returns {Match[]} The settings, and then the quantities.
 */
export function findColumns(table, { settings, quantities }) {
  const expected = [...settings, ...quantities];
  const order = expected.map(({ name }) => name).join(", ");
  if (!table.hasHeader) {
    const fault = `Without a header there must be ${expected.length} columns (${order}), not ${table.columns.length}.`;
    const fits = table.columns.length === expected.length;
    return expected.map((_, k) => ({ column: fits ? k : -1, by: "order", fault }));
  }
  /** @type {Match[]} */
  const named = expected.map((wanted) => {
    try {
      return { column: table.find(wanted), by: "name" };
    } catch (error) {
      return { column: -1, by: "name", fault: /** @type {Error} */ (error).message };
    }
  });
  const spare = [...table.columns.keys()].filter((j) => named.every(({ column }) => column !== j));
  const likely = named.map(({ column, fault }, k) =>
    column >= 0 || fault ? [] : spare.filter((j) => resembles(table.columns[j], expected[k])),
  );
  return named.map((match, k) => {
    const [column] = likely[k];
    const isOnly = likely[k].length === 1 && likely.flat().filter((j) => j === column).length === 1;
    return isOnly ? { column, by: "guess" } : match;
  });
}

/**
 * One name is the beginning of the other, as "Temp" is of "Temperature".
 * @param {{ name: string, unit: string }} column
 * @param {{ name: string, unit: string }} wanted
 */
function resembles(column, wanted) {
  const [short, long] = [fold(column.name), fold(wanted.name)].sort((a, b) => a.length - b.length);
  const isAbbreviation = short.length >= SHORTEST_ABBREVIATION && long.startsWith(short);
  return isAbbreviation && sameUnit(column.unit, wanted.unit);
}

/**
 * Throws unless the table can be read by these matches.
 * @param {Table} table
 * @param {Setup} setup
 * @param {Match[]} matches
 * @returns {string[]} What they assume, in sentences.
 */
export function checkMatches(table, setup, matches) {
  const expected = [...setup.settings, ...setup.quantities];
  const notes = matches.flatMap(({ column, by, fault }, k) => {
    const { name, unit } = expected[k];
    if (column < 0) {
      const i = k - setup.settings.length;
      if (i >= 0 && !isModelled(setup, i) && !fault)
        return [`${name} has no column, and stays empty.`];
      const cause = fault ?? `No column is named ${quoted(name)}.`;
      throw new TableError(`${cause} Choose the column of ${name}.`);
    }
    const [found, first] = [table.columns[column], matches.findIndex((m) => m.column === column)];
    const title = quoted(heading(found));
    if (first < k)
      throw new TableError(`${title} cannot be both ${expected[first].name} and ${name}.`);
    if (by === "guess") return [`${title} was taken for ${name}.`];
    const isOtherUnit = by === "user" && !sameUnit(found.unit, unit);
    return isOtherUnit
      ? [`The numbers under ${title} are taken as ${unit}. Nothing is converted.`]
      : [];
  });
  const order = expected.map(({ name }) => name).join(", ");
  const isByOrder = matches.every(({ by }) => by === "order");
  return isByOrder ? [`There is no header. The columns were taken as ${order}.`] : notes;
}
