// From text to rows of cells: RFC 4180, but with any separator and with blanks around quotes.
import { TableError } from "./error.js";

const MAX_COLUMNS = 2_000;
const MAX_LINES = 1_000_000;
const MAX_QUOTED = 100_000;

/** @typedef {{ line: number, cells: string[] }} Row */

/** Colour codes, control characters and invisible marks, which terminals and pasting leave. */
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what is removed
const LITTER = /\x1b\[[\d;]{0,20}m|[\0-\x08\x0e-\x1f\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]/g;

/** The rules and code fences of Markdown. */
const DECORATION = /^(?:```\w*|:?-{3,}:?|:-+:?|-+:)$/;

/** @param {string} text */
export function tidy(text) {
  if (exceeds(text, /\r\n?|\n/g, MAX_LINES)) {
    throw new TableError(`A table may have at most ${MAX_LINES / 1e6} million lines.`);
  }
  if (exceeds(text, LITTER, MAX_LINES)) throw new TableError("This file is not text.");
  return text.replace(LITTER, "").replace(/\r\n?/g, "\n");
}

/**
 * @param {string} text
 * @param {RegExp} pattern
 * @param {number} most
 */
function exceeds(text, pattern, most) {
  const search = new RegExp(pattern);
  let found = 0;
  while (found <= most && search.test(text)) found += 1;
  return found > most;
}

/**
 * The rows that are not empty, their cells trimmed.
 * @param {string} text Already tidy.
 * @param {string} separator A space stands for any run of blanks.
 * @returns {Generator<Row>}
 */
export function* splitRows(text, separator) {
  const isBlank = (/** @type {string} */ c) => c === " " || (c === "\t" && separator !== "\t");
  const ends = new RegExp(separator === " " ? "[ \t\n]" : `[${separator}\n]`, "g");
  let at = 0;
  let line = 1;

  function readCell() {
    let inQuotes = "";
    if (text[at] === '"') {
      const close = closingQuote(text, at);
      if (close < 0) throw new TableError("A quotation mark is never closed.", { line });
      if (close - at > MAX_QUOTED) {
        throw new TableError(`A quotation runs on for over ${MAX_QUOTED} characters.`, { line });
      }
      inQuotes = text.slice(at + 1, close).replaceAll('""', '"');
      for (; at <= close; at++) if (text[at] === "\n") line += 1;
    }
    const from = at;
    ends.lastIndex = at;
    at = ends.test(text) ? ends.lastIndex - 1 : text.length;
    return (inQuotes + text.slice(from, at)).trim();
  }

  for (; at < text.length; at++, line++) {
    if (text[at] === "\n") continue;
    /** @type {Row} */
    const row = { line, cells: [] };
    for (; ; at++) {
      while (isBlank(text[at])) at++;
      if (row.cells.push(readCell()) > MAX_COLUMNS) {
        throw new TableError(`A row may have at most ${MAX_COLUMNS} columns.`, { line });
      }
      if (at >= text.length || text[at] === "\n") break;
    }
    if (separator === "|" && row.cells[0] === "" && row.cells.at(-1) === "") row.cells.shift();
    if (row.cells.some((cell) => cell !== "" && !DECORATION.test(cell))) yield row;
  }
}

/**
 * @param {string} text
 * @param {number} open
 */
function closingQuote(text, open) {
  let close = text.indexOf('"', open + 1);
  while (close >= 0 && text[close + 1] === '"') close = text.indexOf('"', close + 2);
  return close;
}
