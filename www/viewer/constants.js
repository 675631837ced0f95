// The lines of problem text that set `lipschitz`, `smoothness` and `noise`.

export const BOUNDS = /** @type {const} */ (["lipschitz", "smoothness"]);

/** @param {string} text */
export function hasTypedBounds(text) {
  return BOUNDS.some((keyword) => findConstant(text, keyword));
}

/**
 * Not by the parser's places: this must go on working while the text has a fault.
 * @param {string} text
 * @param {string} keyword
 */
export function findConstant(text, keyword) {
  const statement = String.raw`(?<![^\n])(?:[^#\n]*;)?[^\S\n]*(${keyword}\b[ \t:=]*)((?:,\s*|[^#;\n])*)`;
  const match = new RegExp(statement, "di").exec(text);
  if (!match?.indices?.[1]) return undefined;
  const [start, valuesStart] = match.indices[1];
  const values = match[2].trimEnd();
  return { start, end: valuesStart + values.length, values };
}

/**
 * @param {string} text
 * @param {string} keyword
 * @param {string} values Empty to remove the statement.
 */
export function withConstant(text, keyword, values) {
  const statement = values && `${keyword} ${values}`;
  const found = findConstant(text, keyword);
  if (!found) return values ? `${text}${text.endsWith("\n") ? "" : "\n"}${statement}\n` : text;
  const leavesEmptyLine = !values && text[found.start - 1] === "\n" && text[found.end] === "\n";
  return text.slice(0, found.start) + statement + text.slice(found.end + Number(leavesEmptyLine));
}
