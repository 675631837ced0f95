// The form and its results, on the page or in an embed. Every change starts a new design.
import { loadControl } from "../package/control/module.js";
import { element, part } from "../site/dom.js";
import { download, onFileDrop } from "../site/files.js";
import { MAX_BYTES, TableError } from "../table/read.js";
import { writeTable } from "../table/write.js";
import { EXAMPLES, exampleSetup, FIRST_EXAMPLE } from "./examples.js";
import { showForm } from "./form.js";
import { Panels } from "./panels.js";
import { readRecord } from "./record-file.js";
import { showBusy, showOutcome } from "./results.js";
import { Simulation } from "./simulation.js";
import { Solver } from "./solver.js";
import markup from "./tab.html?raw";
import { recordTable } from "./tables.js";

/** @import { Setup } from "./types.js" */

export class ControlTab {
  setup = exampleSetup(FIRST_EXAMPLE);
  #root;
  #solver;
  /** @type {{ setup: Setup, notes: string[] } | undefined} Kept while an example is looked at. */
  #own;

  /**
   * @param {HTMLElement} root It is filled.
   * @param {AbortSignal} [signal] Ends all work.
   */
  constructor(root, signal) {
    this.#root = root;
    root.insertAdjacentHTML("beforeend", markup);
    const panels = loadControl().then((core) => new Panels(core, signal));
    panels.catch((error) => this.showFault(error));
    this.#solver = new Solver({
      onProgress: (share) => {
        part(root, "progress", HTMLProgressElement).value = share;
      },
      onOutcome: async (setup, outcome, isLatest) => {
        showOutcome(root, await panels, setup, outcome);
        if (!isLatest) showBusy(root);
      },
    });
    signal?.addEventListener("abort", () => this.#solver.stop());
    this.#listenToForm();
    this.#listenToSource();
  }

  /**
   * @param {Setup} setup
   * @param {string[]} notes On how its file was read.
   */
  open(setup, notes = []) {
    const root = this.#root;
    this.setup = setup;
    if (setup.file) {
      this.#own = { setup, notes };
      Object.assign(part(root, "own"), {
        textContent: setup.file.name,
        hidden: false,
        disabled: false,
      });
    }
    part(root, "source", HTMLSelectElement).value = setup.example?.name ?? "";
    part(root, "simulated").hidden = !setup.example;
    part(root, "dropped").hidden = !setup.file;
    Object.assign(part(root, "notes"), {
      textContent: notes.join(" "),
      hidden: notes.length === 0,
    });
    this.showFault();
    showForm(root, setup);
    this.#solve();
  }

  /**
   * @param {unknown} [error] Without one, the place is cleared.
   * @param {HTMLElement[]} remedies
   */
  showFault(error, ...remedies) {
    const place = part(this.#root, "fault");
    place.replaceChildren(
      error instanceof Error ? error.message : String(error ?? ""),
      ...remedies,
    );
    place.hidden = !error;
  }

  #solve() {
    // The columns never change, and may be long.
    const { file, ...rest } = this.setup;
    showBusy(this.#root);
    this.#solver.solve({ ...structuredClone(rest), file: file && { ...file } });
  }

  #listenToForm() {
    for (const name of ["recording", "goal", "signals"]) {
      const container = part(this.#root, name);
      container.oninput = ({ target }) => {
        if (target instanceof HTMLSelectElement) {
          // A role or a method has other fields.
          const place = [...container.querySelectorAll("select")].indexOf(target);
          showForm(this.#root, this.setup);
          container.querySelectorAll("select")[place].focus();
        }
        this.#solve();
      };
    }
  }

  #listenToSource() {
    const root = this.#root;
    const [source, picker] = [
      part(root, "source", HTMLSelectElement),
      part(root, "file", HTMLInputElement),
    ];
    source.prepend(...Object.entries(EXAMPLES).map(([name, { title }]) => new Option(title, name)));
    source.onchange = () => {
      if (source.value) this.open(exampleSetup(source.value));
      else if (this.#own) this.open(this.#own.setup, this.#own.notes);
    };
    part(root, "open").onclick = () => picker.click();
    picker.onchange = () => {
      if (picker.files?.[0]) this.#openFile(picker.files[0]);
      picker.value = "";
    };
    onFileDrop(root, (file) => this.#openFile(file));
    part(root, "reverse").onclick = () => this.#reverseRows();
    part(root, "again").onclick = () => {
      if (this.setup.example) this.setup.example.seed = 1 + Math.floor(Math.random() * 2e9);
      this.#solve();
    };
    part(root, "save-record").onclick = () => {
      try {
        const { example } = this.setup;
        const record = example && new Simulation(example).draw().record;
        if (record) download(`${example.name}.csv`, writeTable(recordTable(this.setup, record)));
      } catch (error) {
        this.showFault(error);
      }
    };
  }

  #reverseRows() {
    const { file } = this.setup;
    if (!file) return;
    const columns = file.columns.map((each) => (Array.isArray(each) ? each.toReversed() : each));
    this.open({ ...this.setup, file: { ...file, columns } }, ["You have reversed the rows."]);
  }

  /**
   * @param {File} file
   * @param {"." | ","} [decimal]
   */
  async #openFile(file, decimal) {
    try {
      // One byte too many is enough for the reader to refuse it.
      const content = await file.slice(0, MAX_BYTES + 1).arrayBuffer();
      const { setup, notes } = readRecord(file.name, content, decimal);
      this.open(setup, notes);
    } catch (error) {
      /** @type {(mark: "." | ",", title: string) => HTMLElement} */
      const retry = (mark, title) =>
        element("button", { type: "button", onclick: () => this.#openFile(file, mark) }, title);
      const isAmbiguous = error instanceof TableError && error.needs === "decimal";
      const remedies = isAmbiguous
        ? [retry(".", "Decimal point"), retry(",", "Decimal comma")]
        : [];
      this.showFault(
        `${file.name}: ${error instanceof Error ? error.message : error}`,
        ...remedies,
      );
    }
  }
}
