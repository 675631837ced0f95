// The lab page: wires the notebook to its forms and buttons.
import { part } from "../site/dom.js";
import { download, onFileDrop } from "../site/files.js";
import { readStored, store as remember } from "../site/storage.js";
import { decode } from "../table/decode.js";
import { showCorrection } from "./correct-dialog.js";
import { markSuggested, newTrial } from "./experiment.js";
import { MAX_FILE_BYTES, readExperiments, tooLarge, writeExperiments } from "./file.js";
import { attempt, keepDraft } from "./forms.js";
import { ModelCard } from "./model-card.js";
import { NextTrial } from "./next-trial.js";
import { Notebook } from "./notebook.js";
import { showPaste } from "./paste-dialog.js";
import { historyPlots } from "./plots/history.js";
import { measure, practiceExperiment } from "./practice.js";
import { review } from "./question.js";
import { buildReport, reportFile } from "./report.js";
import { bestSetting, warningsSoFar } from "./results.js";
import { SetupForm } from "./setup-form.js";
import { writeBlankSheet, writeTrials } from "./sheet.js";
import { readRow, Store } from "./store.js";
import { historyTable } from "./trial-table.js";
import { WhatIfCard } from "./what-if.js";
import { breaches, counted, trialLabels } from "./words.js";

/** @import { Experiment, Trial } from "./experiment.js" */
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
/** @type {Version | undefined} What the report that is shown is of. */
let reported;
/** Of the table of trials. */
let tablePage = 0;
/** A second click while the first is being stored must not record twice. */
let isBusy = false;

const nextTrial = new NextTrial(part(page, "next", HTMLFormElement), {
  record: (trial, onStored) => addTrials([trial], onStored),
  check: (k) =>
    guarded(() => replaceTrial(k, { ...opened().experiment.trials[k], confirmed: undefined })),
});
const whatIf = new WhatIfCard(part(page, "what-if", HTMLDetailsElement), (values) =>
  nextTrial.adopt(values),
);
const model = new ModelCard(at("model"));
const setupForm = new SetupForm(/** @type {HTMLFormElement} */ (page.querySelector(".setup")), {
  async save(setup) {
    const from = editing;
    if (typeof from !== "object")
      return addExperiments("The set-up", [{ ...setup, practice: false, trials: [] }]);
    const { practice, trials } = from.experiment;
    await saving("The set-up", () =>
      // Another tab may have changed it meanwhile. Saving again then overrules that knowingly.
      notebook.change(from, { ...setup, practice, trials }).catch((error) => {
        if (notebook.open?.revision !== from.revision) edit(notebook.open);
        throw error;
      }),
    );
  },
  close: () => edit(undefined),
});

function opened() {
  if (!notebook.open) throw new Error("No experiment is open.");
  return notebook.open;
}

function advised() {
  const { advice, ...version } = opened();
  if (!advice) throw new Error("The trials so far are still being worked through.");
  return { ...version, advice };
}

/**
 * Acknowledges a change once it is stored.
 * @param {string} what
 * @param {() => Promise<unknown>} change It returns false if the user has gone back.
 */
async function saving(what, change) {
  if (isBusy) throw new Error("The last entry is still being saved.");
  isBusy = true;
  at("status").textContent = "";
  try {
    if ((await change()) === false) return false;
    at("status").textContent = `${what}: ${store.isLasting ? "saved" : "kept in this tab only"}.`;
    return true;
  } finally {
    isBusy = false;
  }
}

/**
 * @param {string} what
 * @param {Experiment[]} experiments
 */
async function addExperiments(what, experiments) {
  await saving(what, async () => {
    const id = await notebook.add(experiments);
    // Asks the browser not to clear this site's storage when the disk runs low.
    if (experiments.some(({ practice }) => !practice)) navigator.storage?.persist?.();
    await notebook.choose(id);
  });
}

/**
 * Stores the trials, once any surprising reading among the `fresh` ones is settled.
 * @param {Version} from
 * @param {Trial[]} trials
 * @param {number[]} fresh
 * @param {() => void} [onStored]
 */
async function changeTrials(from, trials, fresh, onStored) {
  const dialog = part(page, "question", HTMLDialogElement);
  const settled = await review(dialog, { ...from.experiment, trials }, fresh);
  if (!settled) return false;
  await notebook.change(from, { ...from.experiment, trials: settled }, onStored);
  return true;
}

/**
 * @param {Trial[]} added
 * @param {() => void} [onStored]
 */
function addTrials(added, onStored) {
  const from = advised();
  const trials = [...from.experiment.trials, ...markSuggested(added, from.advice.batch)];
  const what =
    added.length === 1 ? trialLabels(trials)[trials.length - 1] : counted(added.length, "row");
  const fresh = [...trials.keys()].slice(-added.length);
  return saving(what, () => changeTrials(from, trials, fresh, onStored)).then((isSaved) => {
    const { experiment } = opened();
    const unsafe = experiment.trials
      .slice(-added.length)
      .filter((trial) => breaches(experiment, trial).length > 0);
    if (isSaved && added.length > 1 && unsafe.length > 0)
      at("status").append(` Beyond a limit: ${counted(unsafe.length, "row")}.`);
    return isSaved;
  });
}

/**
 * @param {number} k
 * @param {Trial} [trial] Left out, the entry is removed.
 */
function replaceTrial(k, trial) {
  const from = opened();
  const trials = from.experiment.trials.toSpliced(k, 1, ...(trial ? [trial] : []));
  return saving(trial ? "Correction" : "Removal", () =>
    changeTrials(from, trials, trial ? [k] : []),
  );
}

/** @param {number} k */
function correct(k) {
  const { experiment: setup } = opened();
  const [trial, label] = [setup.trials[k], trialLabels(setup.trials)[k]];
  showCorrection(part(page, "correct", HTMLDialogElement), { setup, trial, label }, (corrected) => {
    if (JSON.stringify(opened().experiment.trials[k]) !== JSON.stringify(trial)) {
      throw new Error("Not saved: another tab has changed this entry.");
    }
    return replaceTrial(k, corrected);
  });
}

/** @param {string | File} [given] */
function paste(given) {
  showPaste(part(page, "paste", HTMLDialogElement), opened().experiment, addTrials, given);
}

/**
 * A table goes into the open experiment. Anything else must be a file of experiments.
 * @param {File} file
 */
async function openFile(file) {
  const isExperiments =
    /\.json$/i.test(file.name) || (await file.slice(0, 100).text()).includes("safestep-lab");
  if (notebook.open && !isExperiments) return paste(file);
  if (file.size > MAX_FILE_BYTES) throw tooLarge();
  const experiments = readExperiments(decode(new Uint8Array(await file.arrayBuffer())).text);
  editing = undefined;
  await addExperiments(counted(experiments.length, "imported experiment"), experiments);
}

async function showReport() {
  const { experiment, advice, ...version } = advised();
  at("report").replaceChildren(await buildReport(experiment, advice, model.pair));
  reported = { ...version, experiment };
  render();
  all("[data-action=close-report]")[0].focus();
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
  practice: () => addExperiments("Practice oven", [practiceExperiment()]),
  report: showReport,
  print: () => print(),
  "save-report": () =>
    download(
      fileName("-report.html"),
      reportFile(opened().experiment.name, at("report").children[0]),
    ),
  "close-report": () => {
    reported = undefined;
    render();
    all("[data-action=report]")[0].focus();
  },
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
    download(fileName("-next.csv"), writeBlankSheet(opened().experiment, advised().advice.batch)),
  "run-ten": async () => {
    for (let k = 0; k < 10 && opened().experiment.practice; k++) {
      const settings = advised().advice.next?.settings;
      // Nobody has typed these, so there is no slip to ask about.
      if (settings)
        await addTrials([{ ...newTrial(settings, measure(settings)), confirmed: true }]);
    }
  },
};

function render() {
  const { rows, row, open } = notebook;
  if (typeof editing === "object" && editing.id !== open?.id) editing = undefined;
  if (reported?.id !== open?.id) reported = undefined;
  if (!reported) at("report").replaceChildren();
  const view = editing
    ? "setup"
    : reported
      ? "report"
      : open
        ? "bench"
        : rows.length > 0
          ? ""
          : "welcome";
  for (const section of all("[data-view]")) section.hidden = section.dataset.view !== view;
  at("toolbar").hidden = rows.length === 0 || Boolean(editing ?? reported);
  at("chooser").replaceChildren(
    ...rows.map(({ id, name }) => new Option(name, id, false, id === row?.id)),
  );
  all("[data-action=edit]")[0].disabled = !open;
  all("[data-action=report]")[0].disabled = !open?.advice;
  all("[data-action=undo]")[0].disabled = !notebook.canUndo;
  if (!open) return;

  // The address keeps two tabs on their own experiments across a reload.
  history.replaceState(null, "", `#experiment=${open.id}`);
  remember(CHOSEN, open.id);
  const { experiment, advice } = open;
  nextTrial.show(open.id, experiment, advice);
  at("about-practice").hidden = !experiment.practice;
  renderTrials();
  at("best").replaceChildren(
    ...(advice ? [...bestSetting(experiment, advice), warningsSoFar(advice)] : []),
  );
  at("charts").replaceChildren(...(advice ? historyPlots(experiment, advice) : []));
  at("model").hidden = at("what-if").hidden = !advice;
  at("blank-sheet").hidden = (advice?.batch.length ?? 0) < 2;
  if (!advice) return;
  at("blank-sheet").textContent = `Sheet of the next ${advice.batch.length}`;
  whatIf.show(open.id, experiment, advice);
  model.show(open.id, experiment, advice);
}

function renderTrials() {
  const { experiment, advice } = opened();
  const turn = (/** @type {number} */ chosen) => {
    tablePage = chosen;
    renderTrials();
    at("history").querySelector("select")?.focus();
  };
  at("history").replaceChildren(
    ...historyTable(experiment, advice?.entries, { page: tablePage, turn, correct }),
  );
}

const guarded = (/** @type {() => unknown} */ action) => attempt(at("fault"), action);
const addressed = () => new URLSearchParams(location.hash.slice(1)).get("experiment");

for (const button of all("[data-action]")) {
  button.addEventListener("click", () => guarded(ACTIONS[button.dataset.action ?? ""]));
}
part(page, "chooser", HTMLSelectElement).addEventListener("change", ({ target }) => {
  [at("status").textContent, tablePage] = ["", 0];
  guarded(() => notebook.choose(/** @type {HTMLSelectElement} */ (target).value));
});
part(page, "import-file", HTMLInputElement).addEventListener("change", async ({ target }) => {
  const picker = /** @type {HTMLInputElement} */ (target);
  const file = picker.files?.[0];
  if (file) await guarded(() => openFile(file));
  picker.value = "";
});
onFileDrop(document.body, (file) => guarded(() => openFile(file)));
at("next").addEventListener("paste", (event) => {
  const text = event.clipboardData?.getData("text") ?? "";
  const isNote = /** @type {HTMLInputElement} */ (event.target).name === "note";
  if (isNote || !/[\t\n]/.test(text.trim())) return;
  event.preventDefault();
  paste(text);
});
store.watch(() => guarded(() => notebook.choose()));
at("blocked").hidden = store.isLasting;
await guarded(() => notebook.choose(addressed() ?? readStored(CHOSEN)));
