// The best point of a run, and the limits that hold it back.
import { element } from "../site/dom.js";
import { figure } from "../site/numbers.js";

/** @import { Result } from "../package/types.js" */

const MOST_VARIABLES = 8;
const MOST_CONSTRAINTS = 9;
const GROUNDS_TITLE = "The bounds that safety rested on";

/**
 * @param {Result} result
 * @param {import("./types.js").Description} problem
 */
export function answerOf(result, { variables, constraintNames }) {
  const { x, objective, constraints, multipliers, constants, message, warnings } = result;
  const point = table(["Best safe point", "Value"], x.length + 1, MOST_VARIABLES + 1, (k) =>
    k ? [variables[k - 1], figure(x[k - 1])] : ["objective", figure(objective, 7)],
  );
  const multiplier = (/** @type {number} */ i) => multipliers?.[i] ?? 0;
  const order = [...constraints.keys()].sort(
    (i, j) => multiplier(j) - multiplier(i) || constraints[j] - constraints[i],
  );
  const limits = table(
    ["Constraint", "Margin", "Multiplier"],
    order.length,
    MOST_CONSTRAINTS,
    (k) => [
      constraintNames[order[k]],
      figure(-constraints[order[k]], 3),
      multipliers ? figure(multiplier(order[k]), 3) : "–",
    ],
  );
  const functions = constants.length ? [0, ...order.map((i) => i + 1)] : [];
  const inUse = table(
    ["Constants", "L", "M", "Source"],
    functions.length,
    MOST_CONSTRAINTS,
    (k) => {
      const { lipschitz, smoothness, source } = constants[functions[k]];
      const values = [lipschitz, smoothness].map((value) =>
        Number.isFinite(value) ? figure(Number(value), 3) : "–",
      );
      return [k ? constraintNames[functions[k] - 1] : "objective", ...values, source];
    },
  );
  // Away from an optimum, multipliers say little about what a limit costs.
  const binding = order.filter((i) => multiplier(i) > 1e-6 * multiplier(order[0]));
  const price = result.status === "converged" && binding.length > 0;
  const names = binding.map((i) => constraintNames[i]);
  return [
    point,
    order.length ? limits : "",
    price ? element("p", {}, heldBack(names, multiplier(order[0]))) : "",
    element("p", { className: warnings.length ? "warning" : "muted" }, message),
    functions.length ? element("details", {}, element("summary", {}, GROUNDS_TITLE), inUse) : "",
  ];
}

/**
 * @param {string[]} names Of the binding constraints, the dearest first.
 * @param {number} multiplier That of the first.
 */
function heldBack(names, multiplier) {
  const quoted = names.slice(0, 3).map((name) => `“${name}”`);
  const all = names.length > 3 ? [...quoted, `${names.length - 3} more`] : quoted;
  const [verb, which] = names.length > 1 ? ["hold", quoted[0]] : ["holds", "it"];
  const gain = `Relaxing ${which} a little gains about ${figure(multiplier, 3)} per unit.`;
  return `${new Intl.ListFormat("en-GB").format(all)} ${verb} the objective back. ${gain}`;
}

/**
 * @param {string[]} headings
 * @param {number} count
 * @param {number} most
 * @param {(index: number) => string[]} cellsOf
 */
function table(headings, count, most, cellsOf) {
  const rows = Array.from({ length: count > most ? most - 1 : count }, (_, k) => cellsOf(k));
  if (count > most) rows.push([`and ${count - rows.length} more`]);
  /** @type {(tag: "th" | "td", cells: string[]) => HTMLElement} */
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  const body = rows.map((cells) => row("td", cells));
  return element("table", { className: "numbers" }, row("th", headings), ...body);
}
