import { element, part } from "../site/dom.js";
import { figure } from "../site/numbers.js";
import { GROUNDS, headline, samples } from "../site/words.js";

/** @import { Problem, Result } from "../package/types.js" */

const MOST_VARIABLES = 12;
const MOST_CONSTRAINTS = 8;

/** How the run stands, what its safety rests on, and the best point. */
export class Outcome {
  #root;

  /** @param {ParentNode} root */
  constructor(root) {
    this.#root = root;
  }

  /** @param {number} count */
  showProgress(count) {
    this.#say("running", `Running: ${samples(count)}`, "");
  }

  /** @param {string} status */
  showNoRun(status) {
    this.#say("idle", status, "");
  }

  /**
   * @param {Result} result
   * @param {Pick<Problem, "variables" | "constraintNames">} problem
   */
  showResult(result, { variables, constraintNames }) {
    const isTroubled = result.unsafeSamples > 0 || result.status === "failed";
    const isDone = ["converged", "target"].includes(result.status) && !result.warnings.length;
    const grounds = result.status === "unsafe-start" ? "" : GROUNDS[result.guarantee];
    this.#say(isTroubled ? "bad" : isDone ? "good" : "mixed", headline(result), grounds);

    const point = result.x.map((value, j) => [variables[j], figure(value)]);
    const multiplier = (/** @type {number} */ i) => result.multipliers?.[i] ?? 0;
    const limits = [...result.constraints.keys()]
      .sort(
        (i, j) => multiplier(j) - multiplier(i) || result.constraints[j] - result.constraints[i],
      )
      .map((i) => [
        constraintNames[i],
        figure(-result.constraints[i], 3),
        result.multipliers ? figure(multiplier(i), 3) : "–",
      ]);
    const answer = part(this.#root, "answer");
    answer.hidden = result.status === "unsafe-start";
    answer.replaceChildren(
      table(
        ["Best safe point", "Value"],
        [["objective", figure(result.objective, 7)], ...point],
        MOST_VARIABLES + 1,
      ),
      limits.length ? table(["Constraint", "Margin", "Multiplier"], limits, MOST_CONSTRAINTS) : "",
      element("p", {}, result.message),
    );
  }

  /**
   * @param {string} tone
   * @param {string} status
   * @param {string} grounds
   */
  #say(tone, status, grounds) {
    part(this.#root, "verdict").dataset.tone = tone;
    part(this.#root, "status").textContent = status;
    // A screen reader waits for the end, instead of reading every count.
    part(this.#root, "status").ariaBusy = String(tone === "running");
    part(this.#root, "grounds").textContent = grounds;
    part(this.#root, "stop").hidden = tone !== "running";
    part(this.#root, "pictures").classList.toggle("stale", tone === "idle");
    part(this.#root, "answer").classList.toggle("stale", tone === "idle" || tone === "running");
  }
}

/**
 * @param {string[]} headings
 * @param {string[][]} rows
 * @param {number} most
 */
function table(headings, rows, most) {
  const shown =
    rows.length > most
      ? [...rows.slice(0, most - 1), [`and ${rows.length - most + 1} more`]]
      : rows;
  /** @type {(tag: "th" | "td", cells: string[]) => HTMLElement} */
  const row = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, cell)));
  return element("table", {}, row("th", headings), ...shown.map((cells) => row("td", cells)));
}
