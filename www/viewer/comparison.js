import { element, update } from "../site/dom.js";
import { figure } from "../site/numbers.js";
import { ENDINGS, GROUNDS } from "../site/words.js";

/** @import { Guarantee } from "../package/types.js" */
/** @import { Run } from "./types.js" */

/** @type {Record<Guarantee, string>} */
const GUARANTEES = {
  certified: "proved",
  "given-constants": "if L and M hold",
  probable: "up to the risk",
  estimated: "no proof",
  "iterates-only": "iterates only",
  none: "none",
};

/** The table of runs, in which one is chosen to be in focus. */
export class Comparison {
  #container;
  #body;
  #onFocus;

  /**
   * @param {HTMLElement} container
   * @param {(run: number) => void} onFocus
   */
  constructor(container, onFocus) {
    this.#container = container;
    this.#body = /** @type {HTMLTableSectionElement} */ (container.querySelector("tbody"));
    this.#onFocus = onFocus;
  }

  /**
   * @param {Run[]} runs
   * @param {number} focus
   */
  show(runs, focus) {
    this.#container.hidden = runs.length < 2;
    // Rows are kept, since one may be being pressed.
    const { rows } = this.#body;
    while (rows.length > runs.length) this.#body.deleteRow(-1);
    while (rows.length < runs.length) this.#addRow(rows.length);
    for (const [index, run] of runs.entries()) fill(rows[index], run, index === focus);
  }

  /** @param {number} index */
  #addRow(index) {
    const name = element("th", { scope: "row" }, element("button", { type: "button" }));
    const cells = Array.from({ length: 6 }, () => element("td", {}));
    this.#body.append(element("tr", { onclick: () => this.#onFocus(index) }, name, ...cells));
  }
}

/**
 * @param {HTMLTableRowElement} row
 * @param {Run} run
 * @param {boolean} isFocus
 */
function fill(row, { label, colour, dash, samples, milliseconds, result, fault }, isFocus) {
  const [name, ...cells] = row.cells;
  const button = /** @type {HTMLElement} */ (name.firstChild);
  update(button, { textContent: label, ariaPressed: String(isFocus) });
  button.style.setProperty(
    "--line",
    `${["solid", "dashed", "dotted"][dash]} var(--series-${colour})`,
  );
  const texts = [
    String(samples),
    result ? `${result.unsafeSamples ? "✕ " : ""}${result.unsafeSamples}` : "",
    result && result.status !== "unsafe-start" ? figure(result.objective, 7) : "",
    milliseconds < 999 ? `${figure(milliseconds, 2)} ms` : `${figure(milliseconds / 1000, 2)} s`,
    result ? GUARANTEES[result.guarantee] : "",
    result ? ENDINGS[result.status] : fault ? "No result" : "Running",
  ];
  for (const [k, cell] of cells.entries()) update(cell, { textContent: texts[k] });
  cells[1].className = result?.unsafeSamples ? "violated" : "";
  cells[4].title = result ? GROUNDS[result.guarantee] : "";
  cells[5].title = result?.message ?? fault ?? "";
}
