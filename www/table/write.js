/** @typedef {string | number | boolean | null | undefined} Cell */

/**
 * Rows as CSV, with a byte-order mark so that Excel reads it as UTF-8.
 * @param {Iterable<Cell>[]} rows
 */
export function writeTable(rows) {
  return `\ufeff${rows.map(csvRow).join("")}`;
}

/**
 * One line of CSV, with its ending. Numbers keep every digit, and what is missing is left empty.
 * @param {Iterable<Cell>} cells
 */
export function csvRow(cells) {
  return `${Array.from(cells, csvCell).join(",")}\r\n`;
}

/** @param {Cell} cell */
function csvCell(cell) {
  if (typeof cell !== "string") return Number.isNaN(cell) ? "" : String(cell ?? "");
  // A spreadsheet would run these as formulas, even in quotes. Where its list separator is a
  // semicolon, a new cell begins after each one.
  const text = cell.replace(/(^|[;\t\r\n])(?=[^\S\t\r\n]*[=+\-@＝＋－＠])/g, "$1'");
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
