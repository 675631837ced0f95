// Finds, from a table's first rows, its separator, its header and where its data begin.
import { TableError } from "./error.js";
import { looksLikeUnit, matcher } from "./names.js";
import { isMissing, readings } from "./number.js";
import { splitRows } from "./split.js";

/** @import { Quantity } from "./names.js" */
/** @import { Row } from "./split.js" */

/**
 * @typedef {object} Layout
 * @property {string} separator
 * @property {Row[]} rows The first rows, to which the indices below refer.
 * @property {number} header -1 if there is none.
 * @property {number} units The row of units; -1 if there is none.
 * @property {number} data The first row of data.
 * @property {number} named How well the header matches the expected names; 0 if not at all.
 * @property {number} numbers How many of the cells are numbers.
 */

const SEPARATORS = ["\t", ";", "|", ",", " "];
const SAMPLE = { rows: 200, cells: 10_000, characters: 1_000_000 };

/**
 * @param {string} text
 * @param {Quantity[]} expected
 * @returns {Layout}
 */
export function findLayout(text, expected) {
  const declared = /^"?sep=([\t;|,])"?\n/i.exec(text)?.[1];
  const sample = text.slice(0, SAMPLE.characters);
  const layouts = (declared ? [declared] : SEPARATORS)
    .map((separator) => layOut(firstRows(sample, separator), separator, expected))
    .filter(
      (layout, _, [first]) =>
        layout.separator !== " " || (isGrid(layout) && !isTabbed(first, layout)),
    );
  const cells = (/** @type {Layout} */ { rows }) =>
    count(
      rows.flatMap((row) => row.cells),
      Boolean,
    );
  return layouts.sort(
    (a, b) => b.named - a.named || b.numbers - a.numbers || cells(a) - cells(b),
  )[0];
}

/**
 * @param {string} sample
 * @param {string} separator
 */
function firstRows(sample, separator) {
  const rows = [];
  let cells = 0;
  try {
    for (const row of splitRows(sample, separator)) {
      cells += row.cells.length;
      if (rows.push(row) === SAMPLE.rows || cells > SAMPLE.cells) break;
    }
  } catch (error) {
    // It is reported when the whole text is split, if this separator is the right one.
    if (!(error instanceof TableError)) throw error;
  }
  return rows;
}

/**
 * @param {Row[]} rows
 * @param {string} separator
 * @param {Quantity[]} expected
 * @returns {Layout}
 */
function layOut(rows, separator, expected) {
  const counts = rows.map(({ cells }) => count(cells, readings));
  const isText = (/** @type {number} */ k) => counts[k] === 0 && !rows[k].cells.every(isMissing);
  const isUnits = (/** @type {number} */ k) =>
    counts[k] === 0 && rows[k].cells.every(looksLikeUnit);
  const numbers = counts.reduce((sum, found) => sum + found, 0);

  const matchers = expected.map(matcher);
  const merits = rows.map(({ cells }, k) =>
    // A line such as "Power, 12" above the table is no header.
    counts[k] > 0 ? 0 : merit(cells.map(withoutHash), matchers),
  );
  const named = Math.max(0, ...merits);
  if (named > 0) {
    const header = merits.indexOf(named);
    const units = isUnits(header + 1) ? header + 1 : -1;
    return { separator, rows, header, units, data: Math.max(header, units) + 1, named, numbers };
  }

  const most = Math.max(0, ...counts);
  let data = most > 0 ? counts.findIndex((found) => found > most / 2) : Math.min(1, rows.length);
  while (data > 0 && !isText(data - 1)) data -= 1;
  if (data > 0 && isUnits(data)) data += 1;
  const filled = (/** @type {number} */ k) => count(rows[k].cells, Boolean);
  const hasUnits =
    data > 1 && isUnits(data - 1) && filled(data - 2) >= Math.max(2, filled(data - 1));
  const [header, units] = hasUnits ? [data - 2, data - 1] : [data - 1, -1];
  return { separator, rows, header, units, data, named, numbers };
}

/**
 * @param {string[]} cells
 * @param {((heading: string) => number)[]} matchers
 */
function merit(cells, matchers) {
  const best = matchers.map((match) => Math.min(2, Math.max(...cells.map(match))));
  return best.reduce((sum, grade) => sum + grade, 0);
}

/**
 * Blanks are separators only between bare numbers, since text and other files are full of them.
 * @param {Layout} layout
 */
function isGrid({ rows, data }) {
  const isBare = (/** @type {string} */ cell) => isMissing(cell) || readings(cell);
  const bare = count(rows.slice(data), ({ cells }) => cells.every(isBare));
  return bare > (rows.length - data) / 2;
}

/**
 * Whether tabs alone part the headings and the numbers, so that a blank belongs to its heading.
 * @param {Layout} tabs
 * @param {Layout} blanks
 */
function isTabbed(tabs, blanks) {
  const [own, other] = [tabs, blanks].map(({ rows }) => count(rows.at(-1)?.cells ?? [], Boolean));
  return own === other && count(tabs.rows[tabs.header]?.cells ?? [], Boolean) > 1;
}

/**
 * NumPy and gnuplot write the header as a comment.
 * @param {string} heading
 */
export function withoutHash(heading) {
  return heading.replace(/^#\s*/, "");
}

/**
 * @template Item
 * @param {Item[]} items
 * @param {(item: Item) => unknown} holds
 */
function count(items, holds) {
  return items.reduce((sum, item) => sum + (holds(item) ? 1 : 0), 0);
}
