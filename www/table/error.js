/** A table that cannot be read as it stands. The message names the cause. */
export class TableError extends Error {
  /**
   * @param {string} message
   * @param {{ line?: number, needs?: "decimal" }} [details]
   */
  constructor(message, { line, needs } = {}) {
    super(line ? `Line ${line}: ${message}` : message);
    /** Where the fault is, counted from 1. */
    this.line = line;
    /** The option of `readTable` that would settle an ambiguity. */
    this.needs = needs;
  }
}

/**
 * A user's text within a message.
 * @param {string} text
 */
export function quoted(text) {
  return `"${text.length > 40 ? `${text.slice(0, 40)}…` : text}"`;
}
