// The right-hand side: the verdict, the pictures, the conditions and the tables.
import { element, part } from "../site/dom.js";
import { download } from "../site/files.js";
import { fixed } from "../site/numbers.js";
import { writeTable } from "../table/write.js";
import { designCharts } from "./design-charts.js";
import { showDefaults } from "./form.js";
import { loopCharts, loopInWords } from "./loop.js";
import { evidenceCharts, recordCharts } from "./record-charts.js";
import { asJson, courseTable, gainTable } from "./tables.js";
import { comparison, conditions, evidence, keys, verdict } from "./words.js";

/** @import { Panels } from "./panels.js" */
/** @import { Outcome, Setup } from "./types.js" */

/**
 * Marks what is on show as out of date. It cannot be exported meanwhile.
 * @param {HTMLElement} root
 */
export function showBusy(root) {
  root.classList.add("busy");
  part(root, "status").ariaBusy = "true";
  part(root, "progress", HTMLProgressElement).value = 0;
  for (const button of part(root, "exports").querySelectorAll("button")) button.disabled = true;
}

/**
 * @param {HTMLElement} root
 * @param {Panels} panels
 * @param {Setup} setup
 * @param {Outcome} outcome
 */
export function showOutcome(root, panels, setup, outcome) {
  const design = outcome.plan ?? outcome.policy;
  const { tone, status, grounds } = verdict(outcome);
  /** @type {(name: string, text?: string) => void} */
  const say = (name, text = "") =>
    void Object.assign(part(root, name), { textContent: text, hidden: !text });
  root.classList.remove("busy");
  part(root, "verdict").dataset.tone = tone;
  part(root, "status").ariaBusy = "false";
  say("status", status);
  say("grounds", grounds);
  say("refusal", outcome.fault?.message);
  say("warnings", design?.warnings.join(" "));
  say("loop-words", loopInWords(outcome));
  say("comparison", comparison(outcome));
  say("evidence-words", evidence(setup, outcome));
  say("rows", outcome.rows ? `${outcome.rows.toLocaleString("en")} rows` : "");
  part(root, "design").hidden = part(root, "answer").hidden = !design;
  part(root, "loop").hidden = !outcome.loop;
  if (outcome.filled) showDefaults(root, outcome.filled);
  part(root, "learnt").hidden = !outcome.traces;

  const { signals = [], closeUps = [] } = design ? designCharts(setup, outcome) : {};
  panels.show([
    [part(root, "courses"), signals],
    [part(root, "close-ups"), closeUps],
    [part(root, "loop-charts"), loopCharts(setup, outcome)],
    [part(root, "traces"), recordCharts(setup, outcome)],
    [part(root, "evidence"), evidenceCharts(setup, outcome)],
  ]);
  if (!design) return;
  const key = (/** @type {string[]} */ [className, meaning]) =>
    element("li", {}, element("i", { className }), meaning);
  part(root, "keys").replaceChildren(...keys(outcome).map(key));
  part(root, "conditions").replaceChildren(
    ...conditions(setup, outcome).map((text) => element("li", {}, text)),
  );
  showAnswer(root, panels, setup, outcome);
}

/**
 * @param {HTMLElement} root
 * @param {Panels} panels
 * @param {Setup} setup
 * @param {Outcome} outcome
 */
function showAnswer(root, panels, setup, outcome) {
  const table = courseTable(setup, outcome);
  const [header, ...rows] = table;
  const isBar = (/** @type {number} */ j) => String(header[j]).includes(" ±");
  const decimals = header.map((_, j) => {
    const largest = Math.max(
      ...rows.map((row) => Math.abs(Number(row[j]))).filter(Number.isFinite),
    );
    const wanted = (isBar(j) ? 2 : 5) - Math.floor(Math.log10(largest || 1));
    return j === 0 ? 0 : Math.min(Math.max(wanted, 0), 20);
  });
  /** @type {(value: string | number | null, j: number) => HTMLElement} */
  const cell = (value, j) =>
    element("td", {}, typeof value === "number" ? fixed(value, decimals[j]) : "");
  part(root, "answer-title").textContent = outcome.plan
    ? "The plan"
    : "The policy’s path without noise";
  part(root, "table").replaceChildren(
    element(
      "thead",
      {},
      element(
        "tr",
        {},
        ...header.map((name, j) =>
          element("th", { scope: "col", ariaLabel: String(name) }, isBar(j) ? "±" : String(name)),
        ),
      ),
    ),
    element("tbody", {}, ...rows.map((row) => element("tr", {}, ...row.map(cell)))),
  );

  const { method } = setup;
  const gain = outcome.policy?.gain;
  part(root, "export-gain").hidden = !gain;
  const files = {
    "export-csv": () => download(`${method}.csv`, writeTable(table)),
    "export-gain": () => gain && download("gain.csv", writeTable(gainTable(setup, gain))),
    "export-json": () => download(`${method}.json`, asJson(setup, outcome)),
    "export-svg": () => download(`${method}.svg`, panels.svg(part(root, "figure"))),
  };
  for (const [name, onclick] of Object.entries(files))
    Object.assign(part(root, name), { onclick, disabled: false });
}
