// Shows a table as it was read, before anything is added.
import { element, part } from "../site/dom.js";
import { heading } from "../table/names.js";
import { MAX_BYTES, TableError } from "../table/read.js";
import { attempt } from "./forms.js";
import { trialTable } from "./results.js";
import { readTrials } from "./sheet.js";
import { counted } from "./words.js";

/** @import { Mark } from "../table/number.js" */
/** @import { Experiment, Trial } from "./experiment.js" */

/**
 * @param {HTMLDialogElement} dialog
 * @param {Experiment} experiment
 * @param {(trials: Trial[]) => Promise<void>} add
 * @param {string | File} [given] What was pasted into the page or dropped on it.
 */
export function showPaste(dialog, experiment, add, given = "") {
  const form = /** @type {HTMLFormElement} */ (dialog.firstElementChild);
  const field = (/** @type {string} */ name) =>
    /** @type {HTMLInputElement} */ (form.elements.namedItem(name));
  const [fault, button] = [part(form, "dialog-fault"), part(form, "add", HTMLButtonElement)];
  let source = given;
  /** @type {Trial[]} */
  let trials = [];

  /** @param {{ trials: Trial[], notes: string[] }} read */
  function show(read) {
    trials = read.trials;
    part(form, "notes").replaceChildren(...read.notes.map((note) => element("p", {}, note)));
    part(form, "preview").replaceChildren(trialTable(experiment, trials));
    part(form, "preview").hidden = button.disabled = trials.length === 0;
    button.textContent = trials.length > 0 ? `Add ${counted(trials.length, "row")}` : "Add rows";
  }

  async function preview() {
    show({ trials: [], notes: [] });
    const wanted = source;
    // One byte too many is enough for the reader to refuse it.
    const content =
      typeof wanted === "string" ? wanted : await wanted.slice(0, MAX_BYTES + 1).arrayBuffer();
    if (!content || wanted !== source) return;
    const decimal = /** @type {Mark} */ (field("decimal").value) || undefined;
    try {
      show(
        readTrials(content, experiment, { earlier: field("kind").value === "earlier", decimal }),
      );
    } catch (error) {
      if (error instanceof TableError && error.needs) part(form, "decimal").hidden = false;
      throw error;
    }
  }

  form.reset();
  // So that the keyboard can scroll it.
  part(form, "preview").tabIndex = 0;
  field("text").value = typeof given === "string" ? given : "";
  field("kind").value =
    experiment.trials.length === 0 && given instanceof File ? "earlier" : "trials";
  part(form, "decimal").hidden = true;
  const headings = [...experiment.settings, ...experiment.quantities].map(heading).join(", ");
  part(form, "wanted").textContent =
    `Paste cells from a spreadsheet, with the columns ${headings}.`;
  form.oninput = ({ target }) => {
    if (target === field("text")) [source, field("file").value] = [field("text").value, ""];
    if (target === field("file"))
      [source, field("text").value] = [field("file").files?.[0] ?? "", ""];
    attempt(fault, preview);
  };
  form.onsubmit = (event) => {
    event.preventDefault();
    attempt(fault, () => add(trials).then(() => dialog.close()));
  };
  part(form, "close").onclick = () => dialog.close();
  attempt(fault, preview);
  dialog.showModal();
}
