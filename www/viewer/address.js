// A set-up as the fragment of an address, and back.
import { decodeLink, encodeLink } from "../site/link.js";
import { DEFAULT_EXAMPLE, exampleWithText } from "./examples.js";
import { exampleSetup, newSetup, readSetup, VERSION } from "./setup.js";

/** @import { Setup } from "./types.js" */

/**
 * Reads a whole link, or `example=NAME&method=A,B`. Undefined if the fragment is neither.
 * @param {string} fragment Without "#".
 */
export async function readFragment(fragment) {
  const link = await decodeLink(fragment, VERSION);
  const named = new URLSearchParams(fragment);
  try {
    if (link) return readSetup(link.content);
    if (!named.has("example") && !named.has("method")) return undefined;
    return exampleSetup(named.get("example") ?? DEFAULT_EXAMPLE, words(named.get("method")));
  } catch (cause) {
    throw new Error(`This link cannot be opened. ${/** @type {Error} */ (cause).message}`);
  }
}

/** @param {Setup} setup */
export function wholeFragment(setup) {
  return encodeLink(setup, VERSION);
}

/**
 * The readable fragment of an example that only has other methods.
 * @param {Setup} setup
 */
export function shortFragment(setup) {
  const example = exampleWithText(setup.text);
  const names = setup.methods.map(({ name }) => name);
  const isShort = example && areSame(setup, { ...exampleSetup(example, names), view: setup.view });
  return isShort ? `example=${example}&method=${names}` : undefined;
}

/**
 * Whether the text and the methods' names say it all.
 * @param {Setup} setup
 */
export function isPlain(setup) {
  const names = setup.methods.map(({ name }) => name);
  return areSame(setup, newSetup(setup.text, names));
}

/** @type {(a: Setup, b: Setup) => boolean} */
function areSame(a, b) {
  return JSON.stringify(readSetup(a)) === JSON.stringify(readSetup(b));
}

/**
 * The words of a list with commas or spaces. Undefined if there are none.
 * @param {string | null} list
 */
export function words(list) {
  return list?.toLowerCase().match(/[^\s,]+/g) ?? undefined;
}
