/**
 * Rows as CSV, with a byte-order mark so that Excel reads it as UTF-8. Text that a spreadsheet
 * would run as a formula gets an apostrophe before it. NaN and null leave the cell empty.
 * @param {(string | number | null)[][]} rows
 */
export function writeTable(rows) {
  return `\ufeff${rows.map((row) => `${row.map(writeCell).join(",")}\r\n`).join("")}`;
}

/** @param {string | number | null} cell */
function writeCell(cell) {
  if (typeof cell !== "string") return Number.isFinite(cell) ? String(cell) : "";
  // Where the list separator is a semicolon, a new cell begins after each one.
  const text = cell.replace(/(^|[;\t\r\n])(?= *[=+\-@])/g, "$1'");
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}
