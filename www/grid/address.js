// What the page shows, to and from the fragment of its address.
import { defaultMethod } from "../package/generated/catalog.js";
import { decodeLink, encodeLink } from "../site/link.js";

/**
 * @typedef {object} Choice As version 1 of a link holds it, where `content` is always text.
 * @property {"true" | "relaxed" | "day" | { name: string, content: string | ArrayBuffer }} grid
 * @property {string} method
 * @property {Record<string, number | string>} settings The method's.
 * @property {Record<string, number | string>} options The run's: `noise` and `maxSamples`.
 */

const VERSION = 1;

/**
 * Reads a shared link, or `#example=power-grid-30&method=METHOD&limits=relaxed`, or with `&day`.
 * @param {string} fragment
 * @returns {Promise<Choice>}
 */
export async function readAddress(fragment) {
  const link = await decodeLink(fragment, VERSION);
  if (link) return checked(link.content);
  const fields = new URLSearchParams(fragment.replace(/^#/, ""));
  const grid = builtIn(fields.has("day") ? "day" : fields.get("limits"));
  return { grid, method: fields.get("method") ?? defaultMethod, settings: {}, options: {} };
}

/**
 * The built-in grid of this name, or else the usual one.
 * @param {unknown} name
 */
export function builtIn(name) {
  return name === "relaxed" || name === "day" ? name : "true";
}

/** @param {Choice} choice */
export function writeAddress(choice) {
  return encodeLink(choice, VERSION);
}

/**
 * @param {any} content
 * @returns {Choice}
 */
function checked(content) {
  const { grid, method, settings, options } = content ?? {};
  const isFile = typeof grid?.name === "string" && typeof grid.content === "string";
  const isGrid = isFile || grid === builtIn(grid);
  if (isGrid && typeof method === "string" && isFields(settings) && isFields(options)) {
    return { grid, method, settings, options };
  }
  throw new Error("This link does not hold a power grid.");
}

/** @param {unknown} record */
function isFields(record) {
  const isField = (/** @type {unknown} */ value) => ["number", "string"].includes(typeof value);
  return record instanceof Object && Object.values(record).every(isField);
}
