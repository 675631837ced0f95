// The experiments, and the one that is open. A change is stored first, and shown only then.
import { abandon, ask } from "./ask-worker.js";
import { MAX_NAME, MAX_TRIALS } from "./experiment.js";
import { Conflict, readRow, unsaved } from "./store.js";

/** @import { Experiment } from "./experiment.js" */
/** @import { Row, Store, Version } from "./store.js" */
/** @import { Advice } from "./types.js" */

const MOST_UNDOS = 100;
/** In milliseconds. After this, an experiment is shown while its advice is still being worked out. */
const PATIENCE = 300;

export class Notebook {
  /** @type {Row[]} */
  rows = [];
  /** @type {Row | undefined} The chosen one, even if it cannot be read. */
  row;
  /** @type {(Version & { advice?: Advice }) | undefined} */
  open;
  /** @type {Experiment[]} What the open experiment was before each change made in this tab. */
  #past = [];
  #store;
  #onChange;

  /**
   * @param {Store} store
   * @param {() => void} onChange
   */
  constructor(store, onChange) {
    this.#store = store;
    this.#onChange = onChange;
  }

  /**
   * Reads the store again, and opens an experiment: the newest if that one is gone.
   * @param {string} [id]
   */
  async choose(id = this.row?.id) {
    this.rows = await this.#store.list();
    this.row = this.rows.find((row) => row.id === id) ?? this.rows.at(-1);
    const timer = setTimeout(this.#onChange, PATIENCE);
    try {
      if (this.row?.id === this.open?.id && this.row?.revision === this.open?.revision) return;
      if (this.open && !this.open.advice) abandon();
      [this.open, this.#past] = [undefined, []];
      if (!this.row) return;
      const version = readRow(this.row);
      this.open = version;
      const advice = await ask("advise", version.experiment).catch((error) => {
        if (this.open === version) throw error;
      });
      if (advice && this.open === version) this.open = { ...version, advice };
    } finally {
      clearTimeout(timer);
      this.#onChange();
    }
  }

  /**
   * Stores experiments beside the others, and returns the id of the last.
   * @param {Experiment[]} experiments
   */
  async add(experiments) {
    const taken = new Set((await this.#store.list()).map(({ name }) => name));
    const versions = [];
    for (const experiment of experiments) {
      // A set-up that cannot be run is refused before it is stored.
      await ask("advise", { ...experiment, trials: [] });
      let { name } = experiment;
      for (let k = 2; taken.has(name); k++)
        name = `${experiment.name.slice(0, MAX_NAME - 8)} (${k})`;
      taken.add(name);
      versions.push(unsaved({ ...experiment, name }));
    }
    await this.#store.write(versions);
    return versions[versions.length - 1].id;
  }

  /**
   * @param {Version} from What the user was looking at.
   * @param {Experiment} experiment
   * @param {() => void} [onStored] Called before the change is shown.
   */
  async change(from, experiment, onStored) {
    if (experiment.trials.length > MAX_TRIALS) {
      throw new Error(`An experiment may have at most ${MAX_TRIALS} trials.`);
    }
    await this.#write(from, experiment);
    this.#past = [...this.#past, from.experiment].slice(-MOST_UNDOS);
    onStored?.();
    await this.choose();
  }

  get canUndo() {
    return this.#past.length > 0;
  }

  async undo() {
    const before = this.#past.at(-1);
    if (!this.open || !before) return;
    await this.#write(this.open, before);
    this.#past.pop();
    await this.choose();
  }

  async remove() {
    if (this.row) await this.#store.remove(this.row).catch((error) => this.#yield(error));
    await this.choose();
  }

  /**
   * @param {Version} from
   * @param {Experiment} experiment
   */
  async #write({ id, revision }, experiment) {
    const advice = await ask("advise", experiment);
    const writing = this.#store.write([{ id, revision, experiment }]);
    const [version] = await writing.catch((error) => this.#yield(error));
    this.open = { ...version, advice };
  }

  /**
   * Gives way to another tab.
   * @param {unknown} error
   * @returns {Promise<never>}
   */
  async #yield(error) {
    if (!(error instanceof Conflict)) throw error;
    await this.choose();
    throw new Error(
      "Not saved: another tab has changed this experiment. Check its latest trials, then try again.",
    );
  }
}
