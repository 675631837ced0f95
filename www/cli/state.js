// The file behind --state.
import { rmSync, statSync, writeFileSync } from "node:fs";
import { restoreSession } from "../package/index.js";
import { MAX_SAVED_BYTES } from "../package/session.js";
import { aboutFile, readText } from "./input.js";
import { followLinks, moveIntoPlace } from "./rename.js";

/** @import { Session } from "../package/types.js" */

/** A resumed run may be given another end. */
const CHANGEABLE = ["maxSamples", "target"];

export class StateFile {
  #path;
  #stamp;

  /** @param {string} path */
  constructor(path) {
    this.#path = path;
    this.#stamp = this.#readStamp();
  }

  /**
   * The saved session, or `fresh` if there is none yet.
   * @param {Session} fresh What the command line describes.
   * @param {boolean} namesMethod Otherwise the saved method stands, whatever the default is now.
   */
  async resume(fresh, namesMethod) {
    if (!this.#stamp) {
      // Now, so that a place that cannot be written costs no experiment.
      this.write(fresh);
      return fresh;
    }
    try {
      const session = await restoreSession(await readText(this.#path, MAX_SAVED_BYTES));
      const saved = JSON.parse(session.save());
      if (saved.log.length === 0) return fresh;
      const { setup } = JSON.parse(fresh.save());
      if (!namesMethod) setup.method = saved.setup.method;
      for (const key of CHANGEABLE) setup[key] ??= saved.setup[key];
      const changed = Object.keys({ ...setup, ...saved.setup }).filter(
        (key) => JSON.stringify(setup[key]) !== JSON.stringify(saved.setup[key]),
      );
      const conflict = changed.find((key) => !CHANGEABLE.includes(key));
      if (conflict) {
        throw new Error(
          `This run began with another "${conflict}". Put that back, or name a new --state file.`,
        );
      }
      return changed.length > 0 ? restoreSession(JSON.stringify({ ...saved, setup })) : session;
    } catch (error) {
      throw aboutFile(this.#path, error);
    }
  }

  /**
   * A kill at any moment leaves either the old file or the new one.
   * @param {Session} session
   */
  write(session) {
    const target = followLinks(this.#path);
    const draft = `${target}.${process.pid}.tmp`;
    try {
      const mode = statSync(target, { throwIfNoEntry: false })?.mode;
      writeFileSync(draft, session.save(), { flush: true, mode });
      if (this.#readStamp() !== this.#stamp) {
        throw new Error("Another program has changed this file. Is a second run using it?");
      }
      moveIntoPlace(draft, target);
      this.#stamp = this.#readStamp();
    } catch (error) {
      rmSync(draft, { force: true });
      throw aboutFile(this.#path, error);
    }
  }

  /** Undefined where the file is missing or empty, as `mktemp` leaves it. */
  #readStamp() {
    const stats = statSync(this.#path, { throwIfNoEntry: false });
    if (stats && !stats.isFile()) throw new Error("--state must name an ordinary file.");
    return stats?.size ? `${stats.ino} ${stats.size} ${stats.mtimeMs}` : undefined;
  }
}
