import { quoted, TableError } from "./error.js";
import { matcher, sameUnit, splitHeading } from "./names.js";
import { isMissing, markShown, readings } from "./number.js";

/** @import { Quantity } from "./names.js" */
/** @import { Mark, Readings } from "./number.js" */
/** @import { Row } from "./split.js" */

/** Digits with a point, which cannot be one between thousands. Nearly every cell is like this. */
const PLAIN =
  /^-?(?:\d{1,30}|(?:0|\d{4,30})\.\d{1,30}|\d{1,3}\.(?:\d\d?|\d{4,30}))(?:e[+-]?\d\d?)?$/i;
const DECIMAL = /^-?\d{1,3}\.\d{3}$/;

/** Cells under their headings. A column is turned into numbers only when it is asked for. */
export class Table {
  #headings;
  #separator;
  #decimal;
  /** @type {Map<number, Set<Mark>>} */
  #marks = new Map();
  /** @type {Map<number, boolean>} */
  #grouped = new Map();

  /**
   * @param {object} parts
   * @param {string[]} parts.headings Empty if there is no header.
   * @param {string[]} parts.units From a row of their own.
   * @param {Row[]} parts.rows
   * @param {string} parts.separator
   * @param {string[]} parts.notes
   * @param {Mark} [parts.decimal]
   */
  constructor({ headings, units, rows, separator, notes, decimal }) {
    this.#headings = headings;
    this.#separator = separator;
    this.#decimal = decimal;
    this.hasHeader = headings.length > 0;
    /** The data, each row with its `line` in the file and its `cells` as text. */
    this.rows = rows;
    /** What was skipped or assumed, in sentences to show to the user. */
    this.notes = notes;
    const width = rows.reduce(
      (most, row) => Math.max(most, filledWidth(row.cells)),
      headings.length,
    );
    /** A column without a heading is named "column 1" and so on. */
    this.columns = Array.from({ length: width }, (_, j) => {
      const { name, unit } = splitHeading(headings[j] ?? "");
      return { name: name || `column ${j + 1}`, unit: unit || (units[j] ?? "") };
    });
  }

  /**
   * The column of a quantity, whatever the heading's case, accents and punctuation; -1 if there is
   * none. Two such columns, or one in another unit, are an error.
   * @param {Quantity} quantity
   */
  find(quantity) {
    const grades = this.#headings.map(matcher(quantity));
    const best = Math.max(0, ...grades);
    if (best === 0) return -1;
    const [j, last, name] = [grades.indexOf(best), grades.lastIndexOf(best), quoted(quantity.name)];
    if (j !== last) {
      throw new TableError(`Columns ${j + 1} and ${last + 1} are both named ${name}. Rename one.`);
    }
    const unit = this.#unitOf(j, quantity);
    if (!sameUnit(unit, quantity.unit ?? "")) {
      throw new TableError(
        `The column ${name} is in ${quoted(unit)}, but ${quoted(quantity.unit ?? "")} is expected. Convert it, or correct its heading.`,
      );
    }
    return j;
  }

  /** The columns that hold numbers more than text: not dates or remarks. */
  numericColumns() {
    const sample = this.rows.slice(0, 200);
    return [...this.columns.keys()].filter((j) => {
      const filled = sample.map(({ cells }) => cells[j] ?? "").filter((cell) => !isMissing(cell));
      return filled.length > 0 && filled.filter(readings).length >= filled.length / 2;
    });
  }

  /**
   * @param {number} j
   * @param {{ allowMissing?: boolean, unit?: string }} [options] With `allowMissing`, an empty cell,
   *   "n/a" and the like are NaN. `unit`, or the heading's, may stand after each number.
   */
  numbers(j, { allowMissing = false, unit } = {}) {
    const [name, known] = [quoted(this.columns[j].name), unit || this.columns[j].unit];
    const values = new Float64Array(this.rows.length);
    const hasComma = (/** @type {Row} */ { cells }) => cells[j]?.includes(",");
    const pointsAreDecimal = this.#decimal
      ? this.#decimal === "."
      : this.#separator === "," && !this.rows.some(hasComma);
    this.rows.forEach(({ cells, line }, k) => {
      const cell = cells[j] ?? "";
      if (PLAIN.test(cell) || (pointsAreDecimal && DECIMAL.test(cell))) {
        values[k] = Number(cell);
        return;
      }
      const fault = (/** @type {string} */ what) =>
        new TableError(`${name} ${cell ? `is ${quoted(cell)}, ${what}` : "is empty"}.`, { line });
      const number = readings(cell);
      if (!number && !(allowMissing && isMissing(cell))) throw fault("which is not a number");
      if (number?.unit && !(known && sameUnit(number.unit, known))) {
        throw fault(known ? `but its unit is ${quoted(known)}` : "but its heading names no unit");
      }
      values[k] = number ? this.#choose(number, cell, j, line) : Number.NaN;
    });
    return values;
  }

  /**
   * Brackets that belong to the name, as in "Temperature (inlet)", hold no unit.
   * @param {number} j
   * @param {Quantity} quantity
   */
  #unitOf(j, { name }) {
    const { unit } = this.columns[j];
    return unit.toLowerCase() === splitHeading(name).unit.toLowerCase() ? "" : unit;
  }

  /**
   * Settles whether "1,234" and "1.234" are near one or above a thousand.
   * @param {Readings} number
   * @param {string} cell
   * @param {number} j
   * @param {number} line
   */
  #choose(number, cell, j, line) {
    const shown = markShown(number);
    if (shown || number["."] === number[","]) return number[shown ?? "."];
    const written = Math.abs(number["."]) < Math.abs(number[","]) ? "." : ",";
    const mark = this.#decimal ?? this.#infer(written, j);
    if (mark) return number[mark];
    throw new TableError(
      `${quoted(cell)} under ${quoted(this.columns[j].name)} could be ${number["."]} or ${number[","]}. Say whether the decimal mark is a point or a comma.`,
      { line, needs: "decimal" },
    );
  }

  /**
   * @param {Mark} written The one mark in a number that could be read either way.
   * @param {number} j
   * @returns {Mark | undefined}
   */
  #infer(written, j) {
    const own = this.#marksIn(j);
    const marks = own.size > 0 ? own : this.#marksIn(-1);
    if (marks.size > 1) return undefined;
    const [mark] = marks;
    if (mark === written || (mark === "." && this.#separator === ",")) return mark;
    if (mark) return this.#isGrouped(j) ? mark : undefined;
    const usual = this.#separator === ";" ? "," : ".";
    if (written !== usual) return undefined;
    const note = `Every ${usual === "." ? "point" : "comma"} was read as a decimal mark.`;
    if (this.#separator !== "," && !this.notes.includes(note)) this.notes.push(note);
    return usual;
  }

  /**
   * The decimal marks that other numbers show beyond doubt.
   * @param {number} j A column, or -1 for all.
   */
  #marksIn(j) {
    let marks = this.#marks.get(j);
    if (marks) return marks;
    marks = new Set();
    for (const { cells } of this.rows) {
      for (const cell of j < 0 ? cells : cells.slice(j, j + 1)) {
        const number = readings(cell);
        const mark = number && markShown(number);
        if (mark) marks.add(mark);
      }
    }
    this.#marks.set(j, marks);
    return marks;
  }

  /**
   * Whether some number in the column has two marks, and so shows that thousands are set apart.
   * @param {number} j
   */
  #isGrouped(j) {
    const hasTwo = (/** @type {Row} */ { cells }) => /[.,]\d{3}[.,]/.test(cells[j] ?? "");
    if (!this.#grouped.has(j)) this.#grouped.set(j, this.rows.some(hasTwo));
    return this.#grouped.get(j);
  }
}

/**
 * The number of cells without the empty ones at the end.
 * @param {string[]} cells
 */
export function filledWidth(cells) {
  return cells.findLastIndex(Boolean) + 1;
}
