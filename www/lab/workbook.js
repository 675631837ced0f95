// The sheets of an .xlsx workbook, as the text that a spreadsheet would copy. No page is needed.
import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import readWorkbook from "read-excel-file/universal";

/** @typedef {{ name: string, text: string }} Sheet */

export const MAX_BYTES = 10_000_000;
const MAX_UNPACKED_BYTES = 50_000_000;
/** From A1 to the farthest value, in all sheets together. The reader fills in every one. */
const MAX_CELLS = 5_000_000;
/** The built-in formats 0% and 0.00%, by ECMA-376, part 1, 18.8.30. */
const PERCENT_FORMATS = ["9", "10"];

class TooLarge extends Error {}

/**
 * @param {Uint8Array} bytes
 * @returns {Promise<Sheet[]>} Those that hold anything. There is at least one.
 */
export async function readSheets(bytes) {
  if (bytes.length > MAX_BYTES) throw tooLarge(`${MAX_BYTES / 1e6} MB`);
  let sheets;
  try {
    // Stored without compression, it needs no further thread to unpack.
    const prepared = zipSync(prepare(unpack(bytes)), { level: 0 });
    sheets = await readWorkbook(new Blob([prepared]));
  } catch (error) {
    if (error instanceof TooLarge) throw error;
    throw new Error("This is no .xlsx workbook, or it is damaged. Save it again, as .xlsx or CSV.");
  }
  const texts = sheets.map(({ sheet, data }) => ({
    name: sheet,
    text: data.map((row) => row.map(asText).join("\t")).join("\n"),
  }));
  const filled = texts.filter(({ text }) => text.trim());
  if (filled.length === 0) throw new Error("The workbook is empty.");
  return filled;
}

/** @param {string} most */
function tooLarge(most) {
  return new TooLarge(`A workbook may have at most ${most}. Copy the trials to a new one.`);
}

/**
 * fflate unpacks no more of a part than the size that it declares.
 * @param {Uint8Array} bytes
 */
function unpack(bytes) {
  let total = 0;
  return unzipSync(bytes, {
    filter({ name, size, originalSize }) {
      if (!/\.(xml|rels)$/.test(name)) return false;
      total += Math.max(size, originalSize);
      if (total > MAX_UNPACKED_BYTES)
        throw tooLarge(`${MAX_UNPACKED_BYTES / 1e6} MB when unpacked`);
      return true;
    },
  });
}

/**
 * Checks the sheets' extent, and readies their cells for the reader.
 * @param {Record<string, Uint8Array>} parts
 */
function prepare(parts) {
  const percent = percentStyles(strFromU8(parts["xl/styles.xml"] ?? new Uint8Array()));
  let cells = 0;
  for (const [path, bytes] of Object.entries(parts)) {
    const xml = strFromU8(bytes);
    if (!xml.includes("sheetData")) continue;
    cells += extent(xml);
    if (cells > MAX_CELLS)
      throw tooLarge(`${MAX_CELLS / 1e6} million cells, empty ones between included`);
    parts[path] = strToU8(asShown(xml, percent));
  }
  return parts;
}

/**
 * The cells from A1 to the farthest that is not empty, and one for each row after that.
 * @param {string} xml Of a sheet.
 */
function extent(xml) {
  let [row, rows, columns] = [0, 0, 0];
  for (const [tag, name] of xml.matchAll(/<(?:\w{1,20}:)?(row|c)\s[^<>]*>/g)) {
    const [, letters = "", digits] = /^(\D*)(.*)/.exec(attribute(tag, "r") ?? "") ?? [];
    row = Math.max(row, Number(digits) || 0);
    if (name === "row" || tag.endsWith("/>")) continue;
    const column = [...letters].reduce((sum, letter) => 26 * sum + letter.charCodeAt(0) - 64, 0);
    [rows, columns] = [row, Math.max(columns, column)];
  }
  return rows * columns + (row - rows);
}

/**
 * The reader drops errors such as #N/A, and gives 0.227 for a cell that shows 22.7%. So those cells
 * are turned into the text that they show.
 * @param {string} xml Of a sheet.
 * @param {Set<string>} percent
 */
function asShown(xml, percent) {
  // A cell's tag, then any formula up to its value, and the value.
  const valued =
    /<((?:\w{1,20}:)?c)(\s[^<>]*[^<>/])>(\s*(?:<(?:\w{1,20}:)?f\b[^<>]*>(?:[^<]*<\/[\w:]+>)?\s*)?<(?:\w{1,20}:)?v>)([^<]+)/g;
  return xml.replace(valued, (whole, name, attributes, opening, value) => {
    const type = attribute(attributes, "t") ?? "n";
    const isPercent = type === "n" && percent.has(attribute(attributes, "s") ?? "0");
    if (!isPercent && type !== "e") return whole;
    const text = isPercent ? `${asText(100 * Number(value))}%` : value;
    return `<${name} r="${attribute(attributes, "r")}" t="str">${opening}${text}`;
  });
}

/**
 * The indices of the cell styles that show a number times 100.
 * @param {string} xml
 */
function percentStyles(xml) {
  /** @type {(name: string, within: string) => string[]} */
  const tags = (name, within) =>
    within.match(new RegExp(`<(?:\\w{1,20}:)?${name}\\b[^<>]*>`, "g")) ?? [];
  // A percent sign in quotes, or after a backslash, is only text.
  const isPercent = (/** @type {string} */ tag) =>
    attribute(tag, "formatCode")
      ?.replace(/&quot;.*?&quot;|\\./g, "")
      .includes("%");
  const own = tags("numFmt", xml).filter(isPercent);
  const formats = new Set([...PERCENT_FORMATS, ...own.map((tag) => attribute(tag, "numFmtId"))]);
  const styles = tags("xf", xml.split("cellXfs")[1] ?? "");
  return new Set(
    styles.flatMap((tag, k) => (formats.has(attribute(tag, "numFmtId")) ? [`${k}`] : [])),
  );
}

/**
 * @param {string} tag
 * @param {string} name
 */
function attribute(tag, name) {
  return new RegExp(`\\s${name}=(["'])(.*?)\\1`).exec(tag)?.[2];
}

/** @param {unknown} cell */
function asText(cell) {
  if (typeof cell === "number") {
    // A spreadsheet shows 15 digits. With a fourth decimal, 1.234 cannot be taken for 1234.
    return `${Number(cell.toPrecision(15))}`.replace(/\.\d{3}$/, "$&0");
  }
  const text = cell instanceof Date ? cell.toJSON() : `${cell ?? ""}`;
  return /["\t\n\r]/.test(text) ? `"${text.replaceAll('"', '""').replace(/\s+/g, " ")}"` : text;
}
