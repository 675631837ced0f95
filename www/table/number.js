// Numbers as people write them.

/** @typedef {"." | ","} Mark */

/**
 * A cell's value if the decimal mark is a point, and if it is a comma: NaN where that reading is
 * impossible. "1,234" has both, and they differ.
 * @typedef {{ ".": number, ",": number, unit: string }} Readings
 */

const LONGEST_NUMBER = 400;
const PARTS =
  /^([+-]?) ?([\d.,](?:[\d.,' ]*[\d.,])?)(?:[eEdD]([+-]?\d+))? ?([\p{L}°%‰][^\s,;|]{0,11})?$/u;
const SHAPES = {
  ".": /^(\d*|[1-9]\d{0,2}([,' ])\d{3}(?:\2\d{3})*)(?:\.(\d*))?$/,
  ",": /^(\d*|[1-9]\d{0,2}([.' ])\d{3}(?:\2\d{3})*)(?:,(\d*))?$/,
};
const MISSING =
  /^(?:|[-–—?]|nan|n\.?\/?a\.?|null|none|missing|fail(?:ed)?|[+-]?inf(?:inity)?|#[\p{L}/0]+[!?]?)$/iu;

/**
 * Empty, or one of the ways in which people and spreadsheets say that there is no value.
 * @param {string} cell
 */
export function isMissing(cell) {
  return MISSING.test(cell);
}

/**
 * @param {string} cell
 * @returns {Readings | undefined} Undefined if it is no number.
 */
export function readings(cell) {
  if (cell.length > LONGEST_NUMBER) return undefined;
  const plain = /^[ -~]*$/.test(cell)
    ? cell
    : cell.normalize("NFKC").replace(/[−–]/g, "-").replaceAll("’", "'");
  // NFKC would turn 10² into 102.
  if (plain !== cell && /\d[\p{No}⁻]/u.test(cell)) return undefined;
  const [, sign, digits, exponent = "0", unit = ""] = PARTS.exec(plain) ?? [];
  if (!digits) return undefined;
  const under = (/** @type {Mark} */ mark) => {
    const [, whole, , fraction = ""] = SHAPES[mark].exec(digits) ?? [];
    if (!whole && !fraction) return Number.NaN;
    const value = Number(`${sign}0${whole.replace(/\D/g, "")}.${fraction}e${exponent}`);
    return Number.isFinite(value) ? value : Number.NaN;
  };
  const [point, comma] = [under("."), under(",")];
  return Number.isNaN(point) && Number.isNaN(comma) ? undefined : { ".": point, ",": comma, unit };
}

/**
 * The decimal mark, if the number can have only that one.
 * @param {Readings} number
 * @returns {Mark | undefined}
 */
export function markShown(number) {
  if (Number.isNaN(number[","])) return ".";
  return Number.isNaN(number["."]) ? "," : undefined;
}
