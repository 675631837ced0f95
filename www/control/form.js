// The fields of a set-up. They write straight into it, and their "input" events bubble.
import { element, part } from "../site/dom.js";
import { figure } from "../site/numbers.js";
import { heading } from "../table/names.js";
import { EXAMPLES } from "./examples.js";
import { choice, numberField, sliderField } from "./fields.js";

/** @import { Setup, Signal } from "./types.js" */

const OWN_RECORD =
  "Say which columns drive the plant and which it answers with, then give a target and limits. " +
  "Grey values come from the record, which stays on this computer.";

/**
 * @param {ParentNode} root
 * @param {Setup} setup
 */
export function showForm(root, setup) {
  part(root, "story").textContent = setup.example ? EXAMPLES[setup.example.name].story : OWN_RECORD;
  part(root, "recording").replaceChildren(...recordingFields(setup));
  part(root, "goal").replaceChildren(...goalFields(setup));
  part(root, "signals").replaceChildren(
    ...setup.signals.map((signal, j) => signalFields(setup, signal, j)),
  );
}

/**
 * Shows, in each empty field, what the record gave for it.
 * @param {ParentNode} root
 * @param {Signal[]} filled
 */
export function showDefaults(root, filled) {
  [...part(root, "signals").children].forEach((group, j) => {
    for (const input of group.querySelectorAll("input")) {
      const value = Reflect.get(filled[j] ?? {}, input.name);
      if (!input.value && typeof value === "number") input.placeholder = figure(value, 4);
    }
  });
}

/** @param {Setup} setup */
function recordingFields(setup) {
  const { example, file } = setup;
  /** @type {(label: string, select: HTMLElement) => HTMLElement} */
  const row = (label, select) =>
    element("label", { className: "choice" }, element("span", {}, label), select);
  if (file) {
    const starts = { end: "the end of the record", rest: "rest" };
    const methods = { plan: "a plan of inputs", policy: "a feedback policy" };
    return [
      row("Design", choice(setup, "method", "Design", methods)),
      row("Starting from", choice(file, "start", "Starting from", starts)),
    ];
  }
  if (!example) return [];
  const { noise, excitation } = EXAMPLES[example.name].recording;
  return [
    sliderField(
      example,
      "noise",
      { label: "Noise", empty: "0", help: "The most by which a recorded output is off." },
      { low: noise / 100, high: Math.max(noise * 100, 0.1), isLog: true },
    ),
    sliderField(
      example,
      "excitation",
      { label: "Input size", help: "The largest of the record's random inputs." },
      { low: excitation / 100, high: excitation * 10, isLog: true },
    ),
  ];
}

/** @param {Setup} setup */
function goalFields(setup) {
  const isPlan = setup.method === "plan";
  const horizon = { label: "Horizon", help: "The number of steps to look ahead." };
  const past = {
    label: "Past",
    empty: isPlan ? "estimate" : "10",
    help: "How many past samples tell the future.",
  };
  const error = {
    label: "Model error",
    empty: "estimate",
    help: "A bound on the error of the estimated responses.",
  };
  const risk = {
    label: "Risk, %",
    empty: "1",
    help: "With no noise bound: the chance that an output leaves its error bar.",
  };
  const hasRisk = !setup.example || EXAMPLES[setup.example.name].isCalibrated;
  return [
    sliderField(setup, "horizon", horizon, { low: 2, high: isPlan ? 30 : 16, isWhole: true }),
    sliderField(setup, "past", past, { low: 1, high: 10, isWhole: true, idle: isPlan ? 1 : 10 }),
    ...(hasRisk
      ? [sliderField(setup, "risk", risk, { low: 0.01, high: 20, isLog: true, idle: 1 })]
      : []),
    ...(isPlan
      ? []
      : [sliderField(setup, "modelError", error, { low: 1e-5, high: 1, isLog: true })]),
  ];
}

/**
 * @param {Setup} setup
 * @param {Signal} signal
 * @param {number} j
 */
function signalFields(setup, signal, j) {
  const roles = { input: "input", output: "output", unused: "not used" };
  const role = setup.file
    ? choice(signal, "role", `${signal.name}: role`, roles)
    : element("span", { className: "muted" }, signal.role);
  const head = element("div", { className: "head" }, element("h3", {}, heading(signal)), role);
  const group = element(
    "div",
    { className: "signal", role: "group", ariaLabel: signal.name },
    head,
  );
  if (signal.role === "unused") return group;

  const [low, high] = rangeOf(setup, j);
  const [of, isOutput, isPlan] = [signal.name, signal.role === "output", setup.method === "plan"];
  /** @type {(key: keyof Signal, label: string, empty: string, help: string) => HTMLElement} */
  const small = (key, label, empty, help) => numberField(signal, key, { label, of, empty, help });
  const hasNoise = !isPlan || (isOutput && setup.file);
  const others = [
    hasNoise &&
      small(
        "noise",
        "Noise bound",
        isOutput ? "estimate" : "0",
        isOutput
          ? "The most by which a measurement is off."
          : "The most by which the input is disturbed.",
      ),
    isOutput && small("from", "From step", "0", "Where the limits begin. Step 0 is now."),
    isOutput &&
      (isPlan || setup.defaults) &&
      small("target", "Target", "at rest", "The cost is the squared distance from this."),
    small("weight", "Weight", "1", "Of this signal's squares in the cost."),
    isOutput &&
      !isPlan &&
      small("lastWeight", "Last weight", "same", "The weight at the last step."),
    setup.file &&
      small("rest", "At rest", "0", "The value at an equilibrium. A policy steers to it."),
  ];
  group.append(
    sliderField(signal, "lower", { label: "At least", of, empty: "none" }, { low, high }),
    sliderField(
      signal,
      "upper",
      { label: "At most", of, empty: "none" },
      { low, high, idle: high },
    ),
    element(
      "div",
      { className: "others" },
      ...others.filter((field) => field instanceof HTMLElement),
    ),
  );
  return group;
}

/**
 * @param {Setup} setup
 * @param {number} j
 */
function rangeOf({ example, file }, j) {
  if (example) return EXAMPLES[example.name].ranges[j];
  const column = file?.columns[j];
  if (!Array.isArray(column)) return [-1, 1];
  const [low, high] = [Math.min, Math.max].map((pick) => column.reduce((a, b) => pick(a, b)));
  const margin = (high - low) / 2 || 1;
  return [low - margin, high + margin];
}
