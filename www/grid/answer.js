// The best safe point of a run, in the units that engineers read, and its exports.
import { element, part } from "../site/dom.js";
import { download } from "../site/files.js";
import { figure, fixed } from "../site/numbers.js";
import { samples } from "../site/words.js";
import { csvRow } from "../table/write.js";

/** @import { OperatingPoint } from "../package/types.js" */
/** @import { OpenGrid } from "./main.js" */
/** @import { Services } from "./worker.js" */

const MOST_LIMITS = 50;
/** A limit with no price is listed if its margin is under this share of its range. */
const NEAR = 0.02;

/**
 * @param {HTMLElement} root
 * @param {OpenGrid} grid
 * @param {Awaited<ReturnType<Services["run"]>>} outcome
 */
export function showAnswer(root, grid, { result, exact, point, review, cost }) {
  part(root, "answer").hidden = !point;
  if (!point) return;
  const isFixed = grid.variables.length === 0;
  const unit = grid.units.objective.symbol;
  const title = isFixed ? "The power flow" : `${review ? "Last" : "Best"} safe set-points`;
  part(root, "answer-title").textContent = title;
  const words = review
    ? dayInWords(grid, review)
    : isFixed
      ? flowInWords(point)
      : savingInWords(grid, cost);
  part(root, "saving").replaceChildren(element("span", {}, element("b", {}, words[0]), words[1]));
  const setPoints = point.generators.map((set) => [
    `${set.generator}${set.isSlack ? " (slack)" : ""}`,
    String(set.bus),
    fixed(set.output, 2),
    fixed(set.reactiveOutput, 2),
    fixed(set.voltage, 4),
    ...(unit === "MW" ? [] : [fixed(set.cost, 2)]),
  ]);
  part(root, "set-points").replaceChildren(
    table(
      ["Generator", "Bus", "MW", "MVAr", "p.u.", "$/h"].slice(0, setPoints[0].length),
      setPoints,
    ),
  );
  part(root, "limits").replaceChildren(limitsTable(grid, exact.constraints, result.multipliers));
  part(root, "message").textContent = result.message;

  const stem = grid.fileName?.replace(/\.\w+$/, "") ?? "power-grid-30";
  part(root, "export-csv").onclick = () => download(`${stem}-set-points.csv`, asCsv(point));
  part(root, "export-case").hidden = grid.fileName === undefined;
  part(root, "export-case").onclick = async () =>
    download(`${stem}_optimized.m`, (await grid.remote.call("fileAt", result.x)) ?? "");
}

/**
 * @param {OpenGrid} grid
 * @param {number} cost
 */
function savingInWords({ startCost, units }, cost) {
  const { symbol } = units.objective;
  const saved = startCost - cost;
  const share = startCost > 0 ? ` (${figure((100 * saved) / startCost, 3)}%)` : "";
  return [
    `${figure(cost, 7)} ${symbol}${symbol === "MW" ? " of losses" : ""}`,
    `, which saves ${figure(saved, 5)} ${symbol}${share} on the safe start.`,
  ];
}

/** @param {OperatingPoint} point */
function flowInWords({ buses, branches }) {
  const losses = branches.reduce((sum, { activePower: [from, to] }) => sum + from + to, 0);
  const { bus, voltage } = buses.reduce((a, b) => (b.voltage < a.voltage ? b : a));
  return [
    `${figure(losses, 5)} MW of losses`,
    `. The lowest voltage is ${fixed(voltage, 4)} p.u., at bus ${bus}.`,
  ];
}

/**
 * @param {OpenGrid} grid
 * @param {NonNullable<Awaited<ReturnType<Services["run"]>>["review"]>} review
 */
function dayInWords(grid, { gap, brokenSamples, worst }) {
  const words = [`${fixed(100 * gap, 2)}%`, " above the optimum of each moment, on average."];
  if (!worst) return words;
  const { tightest, share } = worst;
  const amount = excess(grid, tightest, share * grid.diagram.constraintScales[tightest]);
  words[1] +=
    ` Holding the set-points of 06:00 would have broken a limit in ${samples(brokenSamples)}, at worst the ` +
    `${grid.constraintNames[tightest]} by ${figure(amount, 3)} ${grid.units.constraints[tightest].symbol}.`;
  return words;
}

/**
 * How far beyond limit i the grid is when its constraint has this value, in the limit's unit.
 * @param {Pick<OpenGrid, "units" | "diagram">} grid
 * @param {number} i
 * @param {number} value
 */
export function excess({ units, diagram }, i, value) {
  const [{ symbol, factor }, rating] = [units.constraints[i], diagram.constraintScales[i]];
  // A loading constraint is (|S|² - rating²) / (2 rating).
  return factor * (symbol === "MVA" ? Math.sqrt(rating * (rating + 2 * value)) - rating : value);
}

/**
 * The limits that hold the cost up, and those that are near.
 * @param {OpenGrid} grid
 * @param {number[]} values
 * @param {number[] | null} multipliers
 */
function limitsTable(grid, values, multipliers) {
  const share = (/** @type {number} */ i) => -values[i] / grid.diagram.constraintScales[i];
  const rows = [...values.keys()]
    .sort((i, j) => share(i) - share(j))
    .filter((i, rank) => rank < 5 || share(i) < NEAR)
    .slice(0, MOST_LIMITS)
    .map((i) => {
      const { symbol, factor } = grid.units.constraints[i];
      const price = multipliers?.[i] ? `${figure(multipliers[i] / factor, 3)} per ${symbol}` : "–";
      return [
        grid.constraintNames[i],
        `${figure(-excess(grid, i, values[i]), 3)} ${symbol}`,
        price,
      ];
    });
  return table(["Tightest limits", "Margin", `Price, ${grid.units.objective.symbol}`], rows);
}

/**
 * @param {string[]} headings
 * @param {string[][]} rows
 */
function table(headings, rows) {
  /** @type {(tag: "th" | "td", cells: string[]) => HTMLElement} */
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  const body = rows.map((cells) => row("td", cells));
  return element("table", { className: "numbers" }, row("th", headings), ...body);
}

/** @param {OperatingPoint} point */
function asCsv({ generators }) {
  const headings = ["generator", "bus", "Pg (MW)", "Qg (MVAr)", "Vg (p.u.)", "cost ($/h)", "slack"];
  const rows = generators.map((set) => [
    set.generator,
    set.bus,
    set.output,
    set.reactiveOutput,
    set.voltage,
    set.cost,
    Number(set.isSlack),
  ]);
  return [headings, ...rows].map(csvRow).join("");
}
