// The set-up: made new, read from a stranger, and turned into runs.
import { defaultMethod, methods } from "../package/generated/catalog.js";
import { BOUNDS, withConstant } from "./constants.js";
import { EXAMPLES, exampleText, OPENING } from "./examples.js";

/** @import { Choice, Run, Setup, Typed, View } from "./types.js" */

/** Of the layout of `Setup`, as links and drafts store it. */
export const VERSION = 1;
/** As many as there are colours. */
export const MOST_METHODS = 8;
export const SHARED_OPTIONS = ["maxSamples", "target", "seed", "risk"];
/** The guarantees that promise every sample to be safe. */
export const PROMISES = ["certified", "given-constants", "probable"];
/** As many as there are kinds of line. */
const MOST_SWEPT_METHODS = 3;
/** What the records of all runs may hold together, which is some hundreds of megabytes. */
const MOST_NUMBERS = 24e6;

/** @param {string} name */
export function findMethod(name) {
  const method = methods.find((method) => method.name === name);
  if (method) return method;
  throw new Error(`There is no method "${name.slice(0, 60)}".`);
}

/**
 * @param {string} text
 * @param {string[]} names
 */
export function newSetup(text, names = [defaultMethod]) {
  return readSetup({ text, methods: names.map((name) => ({ name })) });
}

/**
 * @param {string} example
 * @param {string[]} [names]
 */
export function exampleSetup(example, names) {
  const [text, { method = defaultMethod, options }] = [exampleText(example), EXAMPLES[example]];
  return { ...newSetup(text, names ?? [method]), options: { ...options } };
}

/** What a first visit shows: an ordinary solver beside ours. */
export function openingSetup() {
  const setup = exampleSetup(OPENING.example, OPENING.methods);
  return { ...setup, view: { ...setup.view, picture: "pair" } };
}

/**
 * The methods that the visitor has chosen. The opening's rival is no choice of theirs.
 * @param {Setup} setup
 */
export function chosenMethods({ text, methods }) {
  const names = String(methods.map(({ name }) => name));
  const isOpening = text === exampleText(OPENING.example) && names === String(OPENING.methods);
  return isOpening ? methods.slice(0, 1) : methods;
}

/**
 * A whole set-up from stored content. What decides the runs must be sound; a view is mended.
 * @param {any} content
 * @returns {Setup}
 */
export function readSetup(content) {
  const { text, methods, options, sweep, view } = content ?? {};
  insist(typeof text === "string", "It holds no problem.");
  insist(Array.isArray(methods) && methods.length > 0, "It names no method.");
  insist(methods.length <= MOST_METHODS, `At most ${MOST_METHODS} methods can be compared.`);
  const isSweep =
    BOUNDS.includes(sweep?.constant) &&
    Array.isArray(sweep.values) &&
    sweep.values.length <= 1000 &&
    sweep.values.every((/** @type {unknown} */ value) => value === null || Number.isFinite(value));
  insist(!sweep || isSweep, "Its sweep is damaged.");
  const shared = Object.entries(readTyped(options)).filter(([key]) => SHARED_OPTIONS.includes(key));
  return {
    // The editor knows one kind of line ending, and places in the text must agree with it.
    text: text.replace(/\r\n?/g, "\n"),
    methods: methods.map(readChoice),
    options: Object.fromEntries(shared),
    sweep: sweep ? { constant: sweep.constant, values: sweep.values } : null,
    view: readView(view ?? {}),
  };
}

/** @type {(holds: boolean, fault: string) => void} */
function insist(holds, fault) {
  if (!holds) throw new Error(fault);
}

/** @type {(value: unknown) => boolean} */
const isNumber = (value) => typeof value === "number" && Math.abs(value) < 1e150;
/** @type {(value: any) => boolean} */
const isCount = (value) => Number.isInteger(value) && value >= 0 && value < 2 ** 31;
/** @type {(value: unknown, holds: (entry: any) => boolean) => boolean} */
const isPair = (value, holds) => Array.isArray(value) && value.length === 2 && value.every(holds);

/** @type {(choice: any, index: number) => Choice} */
function readChoice(choice, index) {
  insist(typeof choice?.name === "string", "A method has no name.");
  const colour = isCount(choice.colour) ? choice.colour % MOST_METHODS : index;
  return { name: findMethod(choice.name).name, settings: readTyped(choice.settings), colour };
}

/** @type {(typed: any) => Typed} */
function readTyped(typed) {
  const entries = Object.entries(typed ?? {});
  const isPlain = entries.every(([, value]) => ["number", "string"].includes(typeof value));
  insist(typeof (typed ?? {}) === "object" && isPlain, "Its settings are damaged.");
  return Object.fromEntries(entries);
}

/** @type {(view: any) => View} */
function readView({ picture, step, focus, against, gap, variables, zoom, follow, blind }) {
  const isZoom = isPair(zoom?.centre, isNumber) && isPair(zoom.span, (s) => isNumber(s) && s > 0);
  return {
    picture: typeof picture === "string" ? picture : null,
    step: isCount(step) ? step : null,
    focus: isCount(focus) ? focus : 0,
    against: ["iterations", "time"].includes(against) ? against : "samples",
    gap: gap === true,
    variables: isPair(variables, isCount) ? variables : null,
    zoom: isZoom ? { centre: zoom.centre, span: zoom.span } : null,
    follow: follow === true,
    ...(blind === true && { blind }),
  };
}

/**
 * One run for each method, or in a sweep for each method and value.
 * @param {Setup} setup
 * @returns {Run[]}
 */
export function planRuns({ text, methods, options, sweep }) {
  const runs = methods.map(({ name, settings, colour }, index) => {
    const twins = methods.slice(0, index).filter((other) => other.name === name).length;
    return {
      label: findMethod(name).title + (twins ? ` (${twins + 1})` : ""),
      colour: methods.length > 1 ? colour : 0,
      dash: 0,
      options: { problem: text, method: name, settings: { ...settings }, ...options },
      samples: 0,
      milliseconds: 0,
    };
  });
  if (!sweep) return runs;
  const { constant, values } = sweep;
  const areSound = values.length > 0 && values.every((value) => value !== null && value >= 0);
  insist(areSound, "A sweep needs numbers of 0 or more, with spaces between them.");
  insist(values.length <= MOST_METHODS, `A sweep takes at most ${MOST_METHODS} values.`);
  insist(runs.length <= MOST_SWEPT_METHODS, `A sweep takes at most ${MOST_SWEPT_METHODS} methods.`);
  return runs.flatMap((run, dash) =>
    values.map((value, colour) => ({
      ...run,
      label: `${run.label}, ${constant === "lipschitz" ? "L" : "M"} = ${value}`,
      colour,
      dash,
      options: { ...run.options, problem: withConstant(text, constant, String(value)) },
    })),
  );
}

/**
 * Keeps the runs' records within the page's memory.
 * @param {Run[]} runs
 * @param {number} variables
 * @returns {number} The most samples that a run may take.
 */
export function limitSamples(runs, variables) {
  const most = Math.floor(MOST_NUMBERS / (variables + 20) / runs.length);
  const [usual, wanted] = [1000 * (variables + 1), runs[0].options.maxSamples];
  const advice = "Ask for fewer, or run it with the package.";
  insist(!(Number(wanted) > most), `The page has room for ${most} samples a run. ${advice}`);
  if (wanted === undefined && usual > most) for (const run of runs) run.options.maxSamples = most;
  return Number(wanted) || Math.min(usual, most);
}
