// Which heading belongs to which column, where the header and the rows differ in length.
import { TableError } from "./error.js";
import { splitHeading } from "./names.js";
import { isMissing, readings } from "./number.js";
import { filledWidth } from "./table.js";

/** @import { Row } from "./split.js" */

/** A first heading like this may itself head the names or numbers of the rows. */
const LABEL =
  /^(?:|t|k|n|no|nr|id|time|timestamp|date|zeit|name|label|step|sample|index|row|run|trial|experiment)\.?$/i;

/**
 * By how many columns the headings must move to the right. R leaves out the heading of its row
 * names, and so does a paste that has lost its first tab.
 * @param {Row | undefined} header
 * @param {string[]} headings
 * @param {Row[]} rows
 * @param {string} separator
 * @throws {TableError} If the headings could stand in two places.
 */
export function headingShift(header, headings, rows, separator) {
  if (!header || headings.length === 0) return 0;
  const width = rows.reduce((most, { cells }) => Math.max(most, filledWidth(cells)), 0);
  const slots = rows.reduce((least, { cells }) => Math.min(least, cells.length), Infinity);
  // The mark of a comment, set off by the separator, heads no column.
  if (header.cells[0] === "#" && headings[0] === "" && width === headings.length - 1) return -1;
  const written = headings.length;
  if (width <= written || slots <= written) return 0;

  const surplus = rows
    .flatMap(({ cells }) => cells.slice(written))
    .filter((cell) => !isMissing(cell));
  const endsInRemarks = !surplus.some(readings);
  const isHeaded = LABEL.test(splitHeading(headings[0]).name);
  const mayBeNames =
    !isHeaded &&
    areRowNames(
      rows.map(({ cells }) => cells[0]),
      separator,
    );
  // A spreadsheet pads its header on the right, even one that it has read from R.
  const isPadded = separator !== " " && header.cells.length >= slots;
  const looksShort = mayBeNames && !endsInRemarks && width === written + 1;
  if (looksShort && !isPadded) return 1;
  if (isPadded ? !looksShort || surplus.length < rows.length : endsInRemarks && !mayBeNames)
    return 0;
  const hint = separator === "," ? " If a number or a text holds a comma, put it in quotes." : "";
  throw new TableError(
    `There are ${width} values, but the header has ${written}, so it is not clear which column has no heading. Give each one a heading.${hint}`,
    { line: rows[0].line },
  );
}

/**
 * Distinct texts, or whole numbers that count the rows.
 * @param {string[]} cells
 * @param {string} separator
 */
function areRowNames(cells, separator) {
  if (cells.includes("") || new Set(cells).size < cells.length) return false;
  if (!cells.some(readings)) return true;
  // Between commas, "1,5" and "2,5" may as well be numbers.
  if (separator === "," && cells.length < 3) return false;
  const first = Number(cells[0]);
  return (first === 0 || first === 1) && cells.every((cell, k) => Number(cell) === first + k);
}
