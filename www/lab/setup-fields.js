// Between a set-up and what is typed in its form, where fields are named by their path in a `Setup`.
import { figure } from "../site/numbers.js";
import { checkSetup, sumOfParts } from "./experiment.js";
import { optionalNumber, requiredNumber } from "./forms.js";
import { amount } from "./words.js";

/** @import { Setup } from "./experiment.js" */
/** @import { Typed } from "./forms.js" */
/** @typedef {"settings" | "quantities"} List */

/** Each row's fields, with their labels and what an empty one shows. A checkbox shows nothing. */
export const FIELDS = {
  settings: {
    name: ["Name", ""],
    unit: ["Unit", ""],
    lowest: ["Lowest", ""],
    highest: ["Highest", ""],
    step: ["Dial step", "fine"],
    start: ["Safe value", ""],
  },
  quantities: {
    name: ["Name", ""],
    unit: ["Unit", ""],
    atLeast: ["Limit: at least (≥)", "none"],
    atMost: ["Limit: at most (≤)", "none"],
    noise: ["Noise", "unknown"],
  },
  moves: {
    largestChange: ["Largest change per trial", "any"],
    logScale: ["Spans decades (log scale)"],
    inMixture: ["Part of the mixture"],
  },
  possible: {
    lowestPossible: ["Lowest possible", "any"],
    highestPossible: ["Highest possible", "any"],
  },
  drift: { drift: ["Drift per trial, at most", "none"] },
  constants: { slope: ["Slope L", "unknown"], curvature: ["Curvature M", "unknown"] },
};
/** @type {List[]} */
export const LISTS = ["settings", "quantities"];
export const NOUNS = { settings: "Setting", quantities: "Quantity" };

/** @type {Typed} */
export const BLANK = {
  "settings.0.name": "",
  "quantities.0.name": "",
  "quantities.1.name": "",
  "goal.maximize": "yes",
  "goal.quantity": "0",
  maxTrials: "100",
  risk: "1",
};

/**
 * @param {Typed} typed
 * @param {List} list
 */
export function countRows(typed, list) {
  let count = 0;
  while (`${list}.${count}.name` in typed) count += 1;
  return count;
}

/**
 * @param {Typed} typed
 * @param {List} list
 * @param {number} removed
 * @returns {Typed}
 */
export function withoutRow(typed, list, removed) {
  const moved = (/** @type {string} */ k) => (Number(k) > removed ? `${Number(k) - 1}` : k);
  const kept = Object.entries(typed).flatMap(([name, value]) => {
    const [head, k, key] = name.split(".");
    if (name === "goal.quantity" && list === "quantities") {
      return value === `${removed}` ? [] : [[name, moved(value)]];
    }
    if (head !== list) return [[name, value]];
    return Number(k) === removed ? [] : [[`${head}.${moved(k)}.${key}`, value]];
  });
  return Object.fromEntries(kept);
}

/**
 * @param {Setup} setup
 * @returns {Typed}
 */
export function asTyped(setup) {
  const { name, settings, quantities, goal, maxTrials, risk } = setup;
  const rows = Object.entries({ settings, quantities }).flatMap(([list, items]) =>
    items.flatMap((item, k) =>
      Object.entries(item).map(([key, value]) => [`${list}.${k}.${key}`, asText(value)]),
    ),
  );
  return {
    ...Object.fromEntries(rows),
    name,
    "goal.maximize": goal.maximize ? "yes" : "",
    "goal.quantity": `${goal.quantity}`,
    maxTrials: `${maxTrials}`,
    risk: amount(100 * risk),
    mixtureTotal: asText(setup.mixtureTotal),
    rules: setup.rules?.join("\n") ?? "",
    caution: asText(setup.caution),
    track: asText(setup.track),
  };
}

/** @param {unknown} value */
function asText(value) {
  return value === false ? "" : `${value ?? ""}`;
}

/**
 * Without the fields that were left empty or unticked.
 * @template {object} Fields
 * @param {Fields} fields
 */
function used(fields) {
  const entries = Object.entries(fields).filter(([, value]) => value !== null && value !== false);
  return /** @type {{ [Key in keyof Fields]?: NonNullable<Fields[Key]> }} */ (
    Object.fromEntries(entries)
  );
}

/**
 * Reads the fields of one row.
 * @param {Typed} typed
 * @param {List} list
 * @param {number} k
 */
function rowReader(typed, list, k) {
  const [name, unit] = ["name", "unit"].map((key) => typed[`${list}.${k}.${key}`].trim());
  /** @type {Record<string, string[]>} */
  const fields = Object.assign({}, ...Object.values(FIELDS));
  /** @type {(key: string) => [Typed, string, { name: string, unit: string }]} */
  const about = (key) => [
    typed,
    `${list}.${k}.${key}`,
    { name: `${name || `${NOUNS[list]} ${k + 1}`}, “${fields[key][0]}”`, unit },
  ];
  return {
    named: { name, unit },
    required: (/** @type {string} */ key) => requiredNumber(...about(key)),
    optional: (/** @type {string} */ key) => optionalNumber(...about(key)),
    isTicked: (/** @type {string} */ key) => Boolean(typed[`${list}.${k}.${key}`]),
  };
}

/**
 * @param {Typed} typed
 * @param {List} list
 */
function rowReaders(typed, list) {
  return Array.from({ length: countRows(typed, list) }, (_, k) => rowReader(typed, list, k));
}

/** @param {Typed} typed */
export function readSetup(typed) {
  const setup = {
    name: typed.name.trim(),
    settings: rowReaders(typed, "settings").map(({ named, required, optional, isTicked }) => ({
      ...named,
      lowest: required("lowest"),
      highest: required("highest"),
      step: optional("step"),
      start: required("start"),
      ...used({
        largestChange: optional("largestChange"),
        logScale: isTicked("logScale"),
        inMixture: isTicked("inMixture"),
      }),
    })),
    quantities: rowReaders(typed, "quantities").map(({ named, optional }) => ({
      ...named,
      atLeast: optional("atLeast"),
      atMost: optional("atMost"),
      noise: optional("noise"),
      slope: optional("slope"),
      curvature: optional("curvature"),
      ...used({
        drift: optional("drift"),
        lowestPossible: optional("lowestPossible"),
        highestPossible: optional("highestPossible"),
      }),
    })),
    goal: { quantity: Number(typed["goal.quantity"]), maximize: typed["goal.maximize"] === "yes" },
    maxTrials: requiredNumber(typed, "maxTrials", { name: "Trials at most" }),
    risk: requiredNumber(typed, "risk", { name: "Accepted risk", unit: "%" }) / 100,
  };
  const rules = typed.rules
    .split("\n")
    .map((rule) => rule.trim())
    .filter(Boolean);
  const hasMixture = setup.settings.some(({ inMixture }) => inMixture);
  const total = optionalNumber(typed, "mixtureTotal", {
    name: "The mixture's total",
    unit: setup.settings.find(({ inMixture }) => inMixture)?.unit,
  });
  const whole = {
    ...setup,
    ...used({
      mixtureTotal: total ?? (hasMixture ? sumOfParts(setup.settings) : null),
      rules: rules.length > 0 ? rules : null,
      caution: optionalNumber(typed, "caution", { name: "Caution" }),
      track: Boolean(typed.track),
    }),
  };
  checkSetup({ ...whole, practice: false });
  return whole;
}

/**
 * What quantity i's constants claim, setting by setting.
 * @param {Typed} typed
 * @param {number} i
 */
export function explainConstants(typed, i) {
  try {
    const { named, optional } = rowReader(typed, "quantities", i);
    const [slope, curvature] = [optional("slope"), optional("curvature")];
    const size = (/** @type {number} */ value) => `${figure(value, 3)} ${named.unit}`.trim();
    const rates = (/** @type {number} */ change) =>
      rowReaders(typed, "settings").flatMap(({ named: { name, unit }, required, isTicked }) => {
        if (isTicked("logScale")) {
          const decades = Math.log10(required("highest") / required("lowest"));
          return decades > 0 ? [`${size(change / decades)} per decade of ${name}`] : [];
        }
        const range = required("highest") - required("lowest");
        return range > 0 ? [`${size(change / range)} per ${unit || "unit"} of ${name}`] : [];
      });
    const claims = [
      slope !== null && `It changes by at most ${rates(slope).join(", or ")}.`,
      curvature !== null &&
        `Over a whole range, it bows at most ${size(curvature / 8)} away from a straight line.`,
    ];
    return claims.filter(Boolean).join(" ");
  } catch {
    // Some field is still being typed.
    return "";
  }
}
