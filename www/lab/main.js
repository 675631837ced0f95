// The lab page: wires the notebook to its forms and buttons.
import { part } from "../site/dom.js";
import { download, onFileDrop } from "../site/files.js";
import { readStored, store as remember } from "../site/storage.js";
import { decode } from "../table/decode.js";
import { chart } from "./chart.js";
import { showCorrection } from "./correct-dialog.js";
import { newTrial } from "./experiment.js";
import { MAX_FILE_BYTES, readExperiments, tooLarge, writeExperiments } from "./file.js";
import { attempt, keepDraft } from "./forms.js";
import { NextTrial } from "./next-trial.js";
import { Notebook } from "./notebook.js";
import { showPaste } from "./paste-dialog.js";
import { measure, practiceExperiment } from "./practice.js";
import { bestSetting, trialLabels, trialTable } from "./results.js";
import { SetupForm } from "./setup-form.js";
import { writeBlankSheet, writeTrials } from "./sheet.js";
import { readRow, Store } from "./store.js";
import { breaches, counted } from "./words.js";

/** @import { Trial } from "./experiment.js" */
/** @import { Version } from "./store.js" */

const CHOSEN = "safestep.lab.chosen";

const page = /** @type {HTMLElement} */ (document.querySelector("main"));
const at = (/** @type {string} */ name) => part(page, name);
const all = (/** @type {string} */ selector) =>
  /** @type {NodeListOf<HTMLButtonElement>} */ (page.querySelectorAll(selector));
const store = await Store.open();
const notebook = new Notebook(store, render);
/** @type {Version | "new" | undefined} What the set-up form is open on. */
let editing;
/** A second click while the first is being stored must not record twice. */
let isBusy = false;

const nextTrial = new NextTrial(part(page, "next", HTMLFormElement), (trial, onStored) =>
  addTrials([trial], onStored),
);
const setupForm = new SetupForm(/** @type {HTMLFormElement} */ (page.querySelector(".setup")), {
  save: (setup) =>
    saving("The set-up", async () => {
      if (typeof editing === "object") {
        // Another tab may have changed it meanwhile. Saving again then overrules that knowingly.
        return notebook.change(editing, setup).catch((error) => {
          edit(notebook.open);
          throw error;
        });
      }
      await notebook.add([{ ...setup, practice: false, trials: [] }]);
      // Asks the browser not to clear this site's storage when the disk runs low.
      navigator.storage?.persist?.();
    }),
  close: () => edit(undefined),
});

function opened() {
  if (!notebook.open) throw new Error("No experiment is open.");
  return notebook.open;
}

/**
 * Acknowledges a change once it is stored.
 * @param {string} what
 * @param {() => Promise<unknown>} change
 */
async function saving(what, change) {
  if (isBusy) throw new Error("The last entry is still being saved.");
  isBusy = true;
  at("status").textContent = "";
  try {
    await change();
    at("status").textContent = `${what}: ${store.isLasting ? "saved" : "kept in this tab only"}.`;
  } finally {
    isBusy = false;
  }
}

/**
 * @param {Trial[]} added
 * @param {() => void} [onStored]
 */
function addTrials(added, onStored) {
  const from = opened();
  const trials = [...from.experiment.trials, ...added];
  const unsafe = added.filter((trial) => breaches(from.experiment, trial).length > 0).length;
  const rows = `${counted(added.length, "row")}${unsafe ? `, ${unsafe} beyond a limit` : ""}`;
  const what = added.length === 1 ? trialLabels(trials)[trials.length - 1] : rows;
  return saving(what, () => notebook.change(from, { trials }, onStored));
}

/** @param {number} k */
function correct(k) {
  const { experiment: setup } = opened();
  const [trial, label] = [setup.trials[k], trialLabels(setup.trials)[k]];
  showCorrection(part(page, "correct", HTMLDialogElement), { setup, trial, label }, (corrected) => {
    const from = opened();
    if (JSON.stringify(from.experiment.trials[k]) !== JSON.stringify(trial)) {
      throw new Error("Not saved: another tab has changed this entry.");
    }
    const trials = from.experiment.trials.toSpliced(k, 1, ...(corrected ? [corrected] : []));
    return saving(corrected ? "Correction" : "Removal", () => notebook.change(from, { trials }));
  });
}

/** @param {string | File} [given] */
function paste(given) {
  showPaste(part(page, "paste", HTMLDialogElement), opened().experiment, addTrials, given);
}

/** @param {File} file */
async function importFile(file) {
  if (file.size > MAX_FILE_BYTES) throw tooLarge();
  const experiments = readExperiments(
    decode(new Uint8Array(await file.arrayBuffer()), () => 0).text,
  );
  await saving(counted(experiments.length, "imported experiment"), () => notebook.add(experiments));
  edit(undefined);
}

/** @param {typeof editing} subject */
function edit(subject) {
  editing = subject;
  render();
  if (subject === "new") setupForm.open("new");
  else if (subject) setupForm.open(subject.id, subject.experiment);
}

/** @param {string} suffix */
function fileName(suffix) {
  return `${notebook.row?.name.replace(/[^\p{L}\p{N}]+/gu, "-")}${suffix}`;
}

/** @type {Record<string, () => unknown>} */
const ACTIONS = {
  new: () => edit("new"),
  edit: () => edit(opened()),
  practice: () => saving("Practice oven", () => notebook.add([practiceExperiment()])),
  import: () => at("import-file").click(),
  export: () => download(fileName(".safestep.json"), notebook.row?.text ?? ""),
  "export-all": () => {
    const experiments = notebook.rows.map((row) => readRow(row).experiment);
    download("experiments.safestep.json", writeExperiments(experiments));
  },
  delete: async () => {
    const { row } = notebook;
    if (!row || !confirm(`Delete “${row.name}” and all its trials? This cannot be undone.`)) return;
    await notebook.remove();
    for (const form of ["trial", "setup"]) keepDraft(`${form}.${row.id}`);
    at("status").textContent = "";
  },
  undo: () => saving("Undone", () => notebook.undo()),
  paste: () => paste(),
  sheet: () => download(fileName(".csv"), writeTrials(opened().experiment)),
  "blank-sheet": () =>
    download(fileName("-next.csv"), writeBlankSheet(opened().experiment, opened().advice.batch)),
  "run-ten": async () => {
    for (let k = 0; k < 10 && opened().experiment.practice; k++) {
      const settings = opened().advice.next?.settings;
      if (settings) await addTrials([newTrial(settings, measure(settings))]);
    }
  },
};

function render() {
  const { rows, row, open } = notebook;
  if (typeof editing === "object" && editing.id !== open?.id) editing = undefined;
  const view = editing ? "setup" : open ? "bench" : rows.length > 0 ? "" : "welcome";
  for (const section of all("[data-view]")) section.hidden = section.dataset.view !== view;
  at("toolbar").hidden = rows.length === 0 || Boolean(editing);
  at("chooser").replaceChildren(
    ...rows.map(({ id, name }) => new Option(name, id, false, id === row?.id)),
  );
  all("[data-action=edit]")[0].disabled = !open;
  all("[data-action=undo]")[0].disabled = !notebook.canUndo;
  if (!open) return;

  // The address keeps two tabs on their own experiments across a reload.
  history.replaceState(null, "", `#experiment=${open.id}`);
  remember(CHOSEN, open.id);
  const { experiment, advice } = open;
  nextTrial.show(open.id, experiment, advice);
  at("about-practice").hidden = !experiment.practice;
  at("best").replaceChildren(...bestSetting(experiment, advice));
  const charted = experiment.trials.some(({ earlier }) => !earlier) ? experiment.quantities : [];
  at("charts").replaceChildren(
    ...charted.map((_, i) => chart(experiment, i, advice.next?.ranges[i])),
  );
  at("history").replaceChildren(trialTable(experiment, experiment.trials, correct));
  at("blank-sheet").hidden = advice.batch.length < 2;
  at("blank-sheet").textContent = `Sheet of the next ${advice.batch.length}`;
}

const guarded = (/** @type {() => unknown} */ action) => attempt(at("fault"), action);
const addressed = () => new URLSearchParams(location.hash.slice(1)).get("experiment");

for (const button of all("[data-action]")) {
  button.addEventListener("click", () => guarded(ACTIONS[button.dataset.action ?? ""]));
}
part(page, "chooser", HTMLSelectElement).addEventListener("change", ({ target }) => {
  at("status").textContent = "";
  guarded(() => notebook.choose(/** @type {HTMLSelectElement} */ (target).value));
});
part(page, "import-file", HTMLInputElement).addEventListener("change", async ({ target }) => {
  const picker = /** @type {HTMLInputElement} */ (target);
  const file = picker.files?.[0];
  if (file) await guarded(() => importFile(file));
  picker.value = "";
});
onFileDrop(document.body, (file) =>
  guarded(() => (notebook.open && !/\.json$/i.test(file.name) ? paste(file) : importFile(file))),
);
at("next").addEventListener("paste", (event) => {
  const text = event.clipboardData?.getData("text") ?? "";
  if (!/[\t\n]/.test(text.trim())) return;
  event.preventDefault();
  paste(text);
});
store.watch(() => guarded(() => notebook.choose()));
at("blocked").hidden = store.isLasting;
await guarded(() => notebook.choose(addressed() ?? readStored(CHOSEN)));
