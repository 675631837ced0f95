// What an element's attributes and text ask for. docs/embedding.md lists them.
import { readFragment, words } from "../viewer/address.js";
import { DEFAULT_EXAMPLE } from "../viewer/examples.js";
import { exampleSetup, newSetup } from "../viewer/setup.js";

const USUAL_PANELS = [
  "status",
  "controls",
  "picture",
  "curves",
  "legend",
  "player",
  "table",
  "open",
];
const PANELS = [...USUAL_PANELS, "answer", "problem", "method"];

/** @param {Element} element */
export async function setupOf(element) {
  const [link, example] = ["link", "example"].map((name) => element.getAttribute(name)?.trim());
  const names = words(element.getAttribute("method") ?? element.getAttribute("methods"));
  const text = dedented((element.querySelector("pre, script") ?? element).textContent ?? "");
  const linked = link ? await readFragment(link.replace(/^[^#]*#/, "")) : undefined;
  if (link && !linked) throw new Error('The attribute "link" holds no safestep link.');
  const setup =
    linked ?? (example || !text ? exampleSetup(example || DEFAULT_EXAMPLE) : newSetup(text));
  if (names) setup.methods = newSetup("", names).methods;
  setup.view.step = countIn(element, "step") ?? setup.view.step;
  const maxSamples = countIn(element, "max-samples");
  if (maxSamples) setup.options.maxSamples = maxSamples;
  return setup;
}

/**
 * Names alone replace the usual panels; with + or - they add to them or take from them.
 * @param {Element} element
 */
export function panelsOf(element) {
  const given = words(element.getAttribute("panels")) ?? [];
  const panels = new Set(given.every((word) => /^[-+]/.test(word)) ? USUAL_PANELS : []);
  for (const word of given) {
    const name = word.replace(/^[-+]/, "");
    if (!PANELS.includes(name)) {
      throw new Error(`There is no panel "${name}". The panels are ${PANELS.join(", ")}.`);
    }
    if (word.startsWith("-")) panels.delete(name);
    else panels.add(name);
  }
  return panels;
}

/**
 * @param {Element} element
 * @param {string} name
 */
function countIn(element, name) {
  const value = element.getAttribute(name)?.trim();
  if (!value) return undefined;
  if (/^[1-9]\d{0,8}$/.test(value)) return Number(value);
  throw new Error(`The attribute "${name}" must be a whole number from 1, but is "${value}".`);
}

/**
 * Without the blank lines and the indentation that come from the markup around it.
 * @param {string} text
 */
function dedented(text) {
  const lines = text.trimEnd().split("\n");
  const filled = lines.filter((line) => line.trim());
  const indent = filled.reduce((least, line) => Math.min(least, line.search(/\S/)), Infinity);
  const kept = lines.slice(lines.indexOf(filled[0])).map((line) => line.slice(indent));
  return filled.length ? `${kept.join("\n")}\n` : "";
}
