// A set-up, to and from the fragment of an address.
import { decodeLink, encodeLink } from "../site/link.js";
import { EXAMPLES, exampleSetup, FIRST_EXAMPLE } from "./examples.js";

/** @import { Setup } from "./types.js" */

const VERSION = 1;
const MOST_SIGNALS = 60;

/**
 * Reads a shared link, or `#example=NAME`.
 * @param {string} fragment
 * @returns {Promise<Setup>}
 */
export async function readAddress(fragment) {
  const link = await decodeLink(fragment, VERSION);
  if (!link)
    return exampleSetup(
      new URLSearchParams(fragment.replace(/^#/, "")).get("example") ?? FIRST_EXAMPLE,
    );
  if (isSetup(link.content)) return link.content;
  throw new Error("This link does not hold a control problem.");
}

/**
 * Columns that are not used stay on this computer.
 * @param {Setup} setup
 */
export function writeAddress(setup) {
  const isUsed = (/** @type {unknown} */ _, /** @type {number} */ j) =>
    setup.signals[j].role !== "unused";
  const file = setup.file && { ...setup.file, columns: setup.file.columns.filter(isUsed) };
  return encodeLink({ ...setup, file, signals: setup.signals.filter(isUsed) }, VERSION);
}

/** @type {(record: any) => boolean} */
const hasEntries = (record) =>
  Object.values(record).every((value) => ["number", "string"].includes(typeof value));

/**
 * @param {any} content
 * @returns {content is Setup}
 */
function isSetup(content) {
  const { example, file, signals, ...rest } = content ?? {};
  const isSignal = (/** @type {any} */ signal) =>
    typeof signal?.name === "string" &&
    typeof signal.unit === "string" &&
    ["input", "output"].includes(signal.role) &&
    hasEntries(signal);
  if (!Array.isArray(signals) || signals.length > MOST_SIGNALS || !signals.every(isSignal))
    return false;
  if (!["plan", "policy"].includes(rest.method) || !hasEntries(rest)) return false;
  if (example) return file === undefined && isExample(example, signals);

  const { name, start, columns } = file ?? {};
  if (typeof name !== "string" || !["end", "rest"].includes(start) || !Array.isArray(columns))
    return false;
  const length = columns.find(Array.isArray)?.length;
  const isColumn = (/** @type {unknown} */ column) =>
    typeof column === "string" ||
    (Array.isArray(column) &&
      length !== 0 &&
      column.length === length &&
      column.every(Number.isFinite));
  return columns.length === signals.length && columns.every(isColumn);
}

/**
 * @param {any} example
 * @param {Setup["signals"]} signals
 */
function isExample(example, signals) {
  if (!hasEntries(example) || !Object.hasOwn(EXAMPLES, example.name)) return false;
  const roles = (/** @type {Setup["signals"]} */ all) => all.map(({ role }) => role).join();
  const isSeed = Number.isInteger(example.seed) && example.seed > 0 && example.seed < 2 ** 31 - 1;
  return isSeed && roles(signals) === roles(EXAMPLES[example.name].setup.signals);
}
