// Reads tables as people save and paste them. No page is needed.

import { headingShift } from "./alignment.js";
import { decode } from "./decode.js";
import { quoted, TableError } from "./error.js";
import { findLayout, withoutHash } from "./layout.js";
import { readings } from "./number.js";
import { splitRows, tidy } from "./split.js";
import { filledWidth, Table } from "./table.js";

/** @import { Layout } from "./layout.js" */
/** @import { Quantity } from "./names.js" */
/** @import { Mark } from "./number.js" */
/** @import { Row } from "./split.js" */

export { TableError };

/** Check a file's size against this before reading it. */
export const MAX_BYTES = 50_000_000;
const MAX_CELLS = 5_000_000;

const SUMMARY =
  /^(?:(?:grand |sub)?totals?|totale|sum|summe|somme|gesamt|mean|average|mittelwert|moyenne|итого|合计|合計):?$/i;

/**
 * @param {string | ArrayBuffer | Uint8Array} source Pasted text, or a file's bytes.
 * @param {object} [options]
 * @param {Quantity[]} [options.expected] Names that help to find the header and the code page.
 * @param {Mark} [options.decimal] The decimal mark, for numbers that could be read either way.
 * @returns {Table} It has at least one row.
 * @throws {TableError}
 */
export function readTable(source, { expected = [], decimal } = {}) {
  if ((typeof source === "string" ? source.length : source.byteLength) > MAX_BYTES) {
    throw new TableError(`A table may have at most ${MAX_BYTES / 1e6} MB.`);
  }
  const decoded =
    typeof source === "string"
      ? { text: source }
      : decode(new Uint8Array(source), (sample) => findLayout(tidy(sample), expected).named);
  const text = tidy(decoded.text);
  const layout = settleLoneHeading(findLayout(text, expected), decimal);
  const { separator, header, units, data } = layout;
  const all = allRows(text, separator);
  if (all.length === 0) throw new TableError("The table is empty.");

  const notes = [];
  const headings = readHeadings(all[header], separator);
  if (decoded.guess && headings.some((heading) => /[^ -~]/.test(heading))) {
    notes.push(`The file is not in UTF-8. Its headings were read as ${decoded.guess}.`);
  }
  const skipped = headings.length > 0 ? header : data;
  if (skipped > 0) notes.push(`What stands above line ${all[skipped]?.line ?? 1} was skipped.`);
  const rows = all.slice(data).filter((row) => !isComment(row, separator));
  while (rows.length > 1 && SUMMARY.test(rows[rows.length - 1].cells.find(Boolean) ?? "")) {
    notes.push(`Line ${rows.pop()?.line} sums up the others, and was skipped.`);
  }
  if (rows.length === 0) throw new TableError("The table has a header but no rows of data.");
  const shift = headingShift(all[header], headings, rows, separator);
  if (shift > 0) {
    headings.unshift("");
    notes.push("The header is one cell short, so the first column was read as row names.");
  } else if (shift < 0) headings.shift();
  checkWidths(rows, headings, separator);
  const unitCells = (all[units]?.cells ?? []).map((cell) => cell.replace(/^[([-]|[)\]]$/g, ""));
  if (shift > 0 && unitCells.length < headings.length) unitCells.unshift("");
  return new Table({ headings, units: unitCells, rows, separator, notes, decimal });
}

/**
 * @param {string} text
 * @param {string} separator
 */
function allRows(text, separator) {
  const rows = [];
  let cells = 0;
  for (const row of splitRows(text, separator)) {
    cells += row.cells.length;
    if (cells > MAX_CELLS) {
      throw new TableError(`A table may have at most ${MAX_CELLS / 1e6} million cells.`);
    }
    rows.push(row);
  }
  return rows;
}

/**
 * @param {Row} row
 * @param {string} separator
 */
function isComment({ cells }, separator) {
  return /^#(?: |$)/.test(cells[0]) && (separator === " " || !cells.some(readings));
}

/**
 * Under a single heading, "1,5" is one number; under a title it is two.
 * @param {Layout} layout
 * @param {Mark} [decimal]
 * @returns {Layout}
 */
function settleLoneHeading(layout, decimal) {
  const { separator, rows, header, data, named } = layout;
  const wide = rows.slice(data).find(({ cells }) => filledWidth(cells) > 1);
  if (header < 0 || filledWidth(rows[header].cells) > 1 || !wide) return layout;
  const isOneNumber = (/** @type {Row} */ { cells }) => readings(cells.join(separator));
  if (separator !== "," || decimal === "." || !rows.slice(data).every(isOneNumber)) {
    return named ? layout : { ...layout, header: -1 };
  }
  if (named || decimal) return { ...layout, separator: ";" };
  throw new TableError(
    `${quoted(wide.cells.join(","))} could be one number or two. Say whether the decimal mark is a point or a comma.`,
    { line: wide.line, needs: "decimal" },
  );
}

/**
 * @param {Row | undefined} row
 * @param {string} separator
 */
function readHeadings(row, separator) {
  const cells = row?.cells.slice(0, filledWidth(row.cells)) ?? [];
  if (separator === " " && cells[0] === "#") cells.shift();
  return cells.map(withoutHash);
}

/**
 * A stray or missing separator shifts every later value into the wrong column.
 * @param {Row[]} rows
 * @param {string[]} headings
 * @param {string} separator
 */
function checkWidths(rows, headings, separator) {
  const expected = headings.length || filledWidth(rows[0].cells);
  // Spreadsheets keep every separator, so there a longer row only has a remark beside it.
  const slots = rows.reduce((least, { cells }) => Math.min(least, cells.length), Infinity);
  const isRegular = separator !== "," && separator !== " ";
  for (const { cells, line } of rows) {
    const found = filledWidth(cells);
    const isLong = found > expected && !(found <= slots && (isRegular || headings.length === 0));
    const isShifted =
      separator === "," && found <= expected && cells.length > Math.max(expected, slots);
    if (isLong || isShifted || (separator === " " && found < expected)) {
      const other = headings.length > 0 ? "the header" : `line ${rows[0].line}`;
      const hint =
        separator === "," ? " If a number or a text holds a comma, put it in quotes." : "";
      throw new TableError(
        `There are ${isShifted ? cells.length : found} values, but ${other} has ${expected}.${hint}`,
        { line },
      );
    }
  }
}
