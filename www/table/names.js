// Matching the headings of a table to the names that a reader expects.

/** @typedef {{ name: string, unit?: string }} Quantity */

/**
 * What is left of a name without its case, accents, blanks and punctuation.
 * @param {string} name
 */
export function fold(name) {
  const lower = name.normalize("NFKD").toLowerCase();
  return lower.replace(/[\p{P}\p{Z}\s°]|[\u0300-\u036f]/gu, "") || lower;
}

/**
 * "Power (kW)", "Power [kW]" or "Power / kW" as a name and a unit.
 * @param {string} heading
 * @returns {Required<Quantity>}
 */
export function splitHeading(heading) {
  const plain = heading.slice(0, 200).normalize("NFKC");
  const [, name, bracketed, divided] = /^(.+?)(?:[([]([^[\]]*)[)\]]| \/ (.+))$/s.exec(plain) ?? [];
  return { name: (name ?? plain).trim(), unit: (bracketed ?? divided ?? "").trim() };
}

/**
 * How well a heading names a quantity: 3 to the letter, 2 but for spelling, 1 with a unit that is
 * not the expected one, 0 not at all.
 * @param {Quantity} quantity
 * @returns {(heading: string) => number}
 */
export function matcher({ name, unit = "" }) {
  const [bare, withUnit] = [fold(name), fold(name + unit)];
  return (heading) => {
    if (heading === name || heading === `${name} (${unit})`) return 3;
    const whole = fold(heading.slice(0, 200));
    if (!whole.startsWith(bare)) return 0;
    const parts = splitHeading(heading);
    if (fold(parts.name) === bare) return sameUnit(parts.unit, unit) ? 2 : 1;
    return whole === bare || whole === withUnit ? 2 : 0;
  };
}

/**
 * A unit that is not stated agrees with any. Case counts only where it tells milli from mega.
 * @param {string} first
 * @param {string} second
 */
export function sameUnit(first, second) {
  const [a, b] = [first, second].map((unit) =>
    unit.normalize("NFKC").replace(/^deg(?=.)|[\s°^·*]/gi, ""),
  );
  if (!first || !second || a === b) return true;
  const isMilli = (/** @type {string} */ unit) => /^m[A-Z]/.test(unit);
  return a.toLowerCase() === b.toLowerCase() && isMilli(a) === isMilli(b);
}

const UNIT =
  /^(?:|[-%$€£]|[([].*[)\]]|units?|°[CF]?|deg ?[CF]?|rpm|ppm|psi|min|[nμumckMG]?(?:[smgAVWKNJlLh]|Hz|Pa|bar|mol|rad|Nm|Wh)[23]?(?:\/\w+)?)$/;

/** @param {string} cell */
export function looksLikeUnit(cell) {
  return cell.length < 40 && UNIT.test(cell.normalize("NFKC"));
}

/**
 * A column's heading, in a form that is read back as this name and unit.
 * @param {{ name: string, unit: string }} named
 */
export function heading({ name, unit }) {
  return unit ? `${name} (${unit})` : name;
}
