// Shows a table as it was read, and lets its columns be matched, before anything is added.
import { element, part } from "../site/dom.js";
import { heading } from "../table/names.js";
import { TableError } from "../table/read.js";
import { findColumns } from "./columns.js";
import { attempt } from "./forms.js";
import { sourcesIn } from "./open-file.js";
import { openTable, trialsIn } from "./sheet.js";
import { previewTable } from "./trial-table.js";
import { counted } from "./words.js";

/** @import { Mark } from "../table/number.js" */
/** @import { Table } from "../table/table.js" */
/** @import { Match } from "./columns.js" */
/** @import { Experiment, Trial } from "./experiment.js" */
/** @import { Source } from "./open-file.js" */

/**
 * @param {HTMLDialogElement} dialog
 * @param {Experiment} experiment
 * @param {(trials: Trial[]) => Promise<boolean>} add False if the user has gone back.
 * @param {string | File} [given] What was pasted into the page or dropped on it.
 */
export function showPaste(dialog, experiment, add, given = "") {
  const form = /** @type {HTMLFormElement} */ (dialog.firstElementChild);
  const field = (/** @type {string} */ name) =>
    /** @type {HTMLInputElement} */ (form.elements.namedItem(name));
  const [fault, button] = [part(form, "dialog-fault"), part(form, "add", HTMLButtonElement)];
  const matching = part(form, "matching", HTMLDetailsElement);
  const expected = [...experiment.settings, ...experiment.quantities];
  let origin = given;
  /** @type {Source[]} */
  let sources = [];
  /** @type {{ table: Table, matches: Match[] } | undefined} */
  let opened;
  /** @type {Trial[]} */
  let trials = [];

  /** @param {{ trials: Trial[], notes: string[] }} [read] */
  function show(read = { trials: [], notes: [] }) {
    trials = read.trials;
    part(form, "notes").replaceChildren(...read.notes.map((note) => element("p", {}, note)));
    part(form, "preview").replaceChildren(...previewTable(experiment, trials));
    part(form, "preview").hidden = button.disabled = trials.length === 0;
    button.textContent = trials.length > 0 ? `Add ${counted(trials.length, "row")}` : "Add rows";
  }

  /** @param {string | File} wanted */
  async function load(wanted) {
    [origin, sources] = [wanted, []];
    part(form, "sheet").hidden = true;
    open();
    const found =
      typeof wanted === "string" ? [{ name: "", text: wanted }] : await sourcesIn(wanted);
    if (wanted !== origin) return;
    sources = found;
    field("sheet").replaceChildren(...sources.map(({ name }, k) => new Option(name, `${k}`)));
    const merits =
      sources.length > 1 ? sources.map((source) => namesFound(source, experiment)) : [0];
    field("sheet").value = `${merits.indexOf(Math.max(...merits))}`;
    part(form, "sheet").hidden = sources.length < 2;
    open();
  }

  /** @param {Match[]} [kept] What the user has matched in this same table. */
  function open(kept) {
    [opened, matching.hidden] = [undefined, true];
    show();
    const source = sources[Number(field("sheet").value)]?.text;
    if (!source) return;
    const table = openTable(
      source,
      experiment,
      /** @type {Mark} */ (field("decimal").value) || undefined,
    );
    const matches = kept ?? findColumns(table, experiment);
    opened = { table, matches };
    part(form, "matches").replaceChildren(
      ...expected.map((named, k) =>
        columnChooser(heading(named), table, matches[k].column, (column) => {
          matches[k] = { column, by: "user" };
        }),
      ),
    );
    matching.hidden = false;
    matching.open = matches.some(({ column, by }) => column < 0 || by !== "name");
    read();
  }

  function read() {
    show();
    const earlier = field("kind").value === "earlier";
    if (opened) show(trialsIn(opened.table, experiment, opened.matches, earlier));
  }

  /** @param {() => unknown} step */
  const trying = (step) =>
    attempt(fault, async () => {
      try {
        await step();
      } catch (error) {
        if (error instanceof TableError && error.needs) part(form, "decimal").hidden = false;
        throw error;
      }
    });

  form.reset();
  // So that the keyboard can scroll it.
  part(form, "preview").tabIndex = 0;
  field("text").value = typeof given === "string" ? given : "";
  if (given instanceof File) {
    const chosen = new DataTransfer();
    chosen.items.add(given);
    field("file").files = chosen.files;
  }
  field("kind").value =
    experiment.trials.length === 0 && given instanceof File ? "earlier" : "trials";
  part(form, "decimal").hidden = true;
  part(form, "wanted").textContent =
    `Paste cells from a spreadsheet, with columns for ${expected.map(heading).join(", ")}.`;
  form.oninput = ({ target }) => {
    if (target === field("text")) {
      field("file").value = "";
      trying(() => load(field("text").value));
    } else if (target === field("file")) {
      field("text").value = "";
      trying(() => load(field("file").files?.[0] ?? ""));
    } else if (target === field("sheet")) trying(open);
    else if (target === field("decimal")) trying(() => open(opened?.matches));
    else if (opened) trying(read);
  };
  form.onsubmit = (event) => {
    event.preventDefault();
    attempt(fault, () => add(trials).then((isAdded) => isAdded && dialog.close()));
  };
  part(form, "close").onclick = () => dialog.close();
  trying(() => load(given));
  dialog.showModal();
}

/**
 * The sheet that has most of the names is opened first.
 * @param {Source} source
 * @param {Experiment} experiment
 */
function namesFound({ text }, experiment) {
  try {
    const matches = findColumns(openTable(text, experiment), experiment);
    return matches.filter(({ column, by }) => column >= 0 && by !== "order").length;
  } catch {
    return -1;
  }
}

/**
 * @param {string} title
 * @param {Table} table
 * @param {number} chosen
 * @param {(column: number) => void} onChoice
 */
function columnChooser(title, table, chosen, onChoice) {
  const options = table.columns.map((column, j) => new Option(heading(column), `${j}`));
  const select = element(
    "select",
    { ariaLabel: `Column of ${title}` },
    new Option("(none)", "-1"),
    ...options,
  );
  select.value = `${chosen}`;
  select.oninput = () => onChoice(Number(select.value));
  return element("label", {}, element("span", {}, title), select);
}
