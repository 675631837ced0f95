// Experiments in IndexedDB, whose transactions let a write check that no other tab came first.
import { readExperiments, writeExperiments } from "./file.js";

/** @import { Experiment } from "./experiment.js" */

/**
 * An experiment as of one write. `revision` counts the writes, and is 0 before the first.
 * @typedef {{ id: string, revision: number, experiment: Experiment }} Version
 */

/** @typedef {{ id: string, revision: number, name: string, text: string }} Row */

const DATABASE = "safestep.lab";
const TABLE = "experiments";

/** Another tab has written or deleted the experiment since this one read it. */
export class Conflict extends Error {}

/** What a browser throws once it has closed the connection, or lost it. */
const DISCONNECTED = ["InvalidStateError", "UnknownError", "AbortError"];

export class Store {
  /** @type {IDBDatabase | undefined} */
  #database;
  /** The site's data were cleared under this page, so a missing row is no other tab's doing. */
  #wasCleared = false;
  /** @type {Map<string, Row>} Stands in where the browser blocks storage. */
  #memory = new Map();
  #channel = new BroadcastChannel(DATABASE);

  static async open() {
    const store = new Store();
    await store.#connect().catch(() => {});
    return store;
  }

  get isLasting() {
    return Boolean(this.#database);
  }

  async #connect() {
    const opening = indexedDB.open(DATABASE, 1);
    opening.onupgradeneeded = () => {
      opening.result.createObjectStore(TABLE, { keyPath: "id" });
      this.#wasCleared = this.isLasting;
    };
    const database = await outcome(opening);
    database.onversionchange = () => database.close();
    this.#database?.close();
    this.#database = database;
    return database;
  }

  /**
   * Tries once more on a new connection, if the browser has dropped this one.
   * @template Result
   * @param {IDBDatabase} database
   * @param {(database: IDBDatabase) => Promise<Result>} use
   */
  async #reconnecting(database, use) {
    try {
      return await use(database);
    } catch (error) {
      if (!DISCONNECTED.includes(/** @type {Error} */ (error)?.name)) throw error;
      return use(await this.#connect());
    }
  }

  /** @param {() => void} listener Called when another tab has changed something. */
  watch(listener) {
    this.#channel.onmessage = listener;
  }

  /**
   * Oldest first.
   * @returns {Promise<Row[]>}
   */
  async list() {
    if (!this.#database) return [...this.#memory.values()];
    return this.#reconnecting(this.#database, (database) =>
      outcome(database.transaction(TABLE).objectStore(TABLE).getAll()),
    );
  }

  /**
   * Stores all of them or none, and resolves once they are on the disk.
   * @param {Version[]} changed Each with the revision that it was made from.
   * @returns {Promise<Version[]>}
   */
  async write(changed) {
    const written = changed.map((version) => ({ ...version, revision: version.revision + 1 }));
    const rows = written.map(({ id, revision, experiment }) => {
      const text = writeExperiments([experiment]);
      // What could not be opened again must not replace what can.
      readExperiments(text);
      return { id, revision, name: experiment.name, text };
    });
    if (!this.#database) for (const row of rows) this.#memory.set(row.id, row);
    await this.#change(changed, (table, k) => table.put(rows[k]));
    return written;
  }

  /** @param {{ id: string, revision: number }} version */
  async remove(version) {
    this.#memory.delete(version.id);
    await this.#change([version], (table) => table.delete(version.id));
  }

  /**
   * @param {{ id: string, revision: number }[]} expected
   * @param {(table: IDBObjectStore, k: number) => void} act
   */
  async #change(expected, act) {
    if (!this.#database) return;
    try {
      await this.#reconnecting(this.#database, (database) => {
        const transaction = database.transaction(TABLE, "readwrite", { durability: "strict" });
        return compareAndAct(transaction, expected, this.#wasCleared, act);
      });
      this.#wasCleared = false;
    } catch (error) {
      if (error instanceof Conflict) throw error;
      throw new Error(
        /** @type {Error} */ (error)?.name === "QuotaExceededError"
          ? "Not saved. The browser's storage is full. Export your experiments, make room, and try again."
          : "Not saved. The browser refused to store it. Export your experiments, reload the page, and try again.",
      );
    }
    this.#channel.postMessage("changed");
  }
}

/**
 * @param {IDBTransaction} transaction
 * @param {{ id: string, revision: number }[]} expected
 * @param {boolean} mayBeMissing
 * @param {(table: IDBObjectStore, k: number) => void} act
 */
function compareAndAct(transaction, expected, mayBeMissing, act) {
  const table = transaction.objectStore(TABLE);
  return new Promise((resolve, reject) => {
    transaction.oncomplete = resolve;
    transaction.onabort = () => reject(transaction.error);
    expected.forEach(({ id, revision }, k) => {
      const reading = table.get(id);
      reading.onsuccess = () => {
        try {
          const found = reading.result?.revision ?? (mayBeMissing ? revision : 0);
          if (found !== revision) throw new Conflict();
          act(table, k);
        } catch (error) {
          reject(error);
          transaction.abort();
        }
      };
    });
  });
}

/**
 * @template Result
 * @param {IDBRequest<Result>} request
 * @returns {Promise<Result>}
 */
function outcome(request) {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

/**
 * @param {Experiment} experiment
 * @returns {Version}
 */
export function unsaved(experiment) {
  // Ids sort by age.
  return { id: `${Date.now()}-${Math.random().toString(36).slice(2)}`, revision: 0, experiment };
}

/**
 * @param {Row} row
 * @returns {Version}
 */
export function readRow({ id, revision, text }) {
  return { id, revision, experiment: readExperiments(text)[0] };
}
