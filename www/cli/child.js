// One run of a shell command, with all that it starts.
import { spawn, spawnSync } from "node:child_process";
import { setTimeout as sleep } from "node:timers/promises";

const IS_WINDOWS = process.platform === "win32";
/** Milliseconds between looks at whether a signalled command has ended. */
const POLL = 20;

export class Child {
  /** @type {string | undefined} Why it was stopped, if it was. */
  stoppedBecause;
  #grace;
  /** @type {Promise<void> | undefined} */
  #stopping;

  /**
   * @param {string} command
   * @param {number} grace The seconds that it gets to clean up in.
   */
  constructor(command, grace) {
    this.#grace = grace;
    // In a process group of its own, so that a signal reaches whatever the shell has started.
    const detached = !IS_WINDOWS;
    this.process = spawn(command, { shell: true, detached, stdio: ["pipe", "pipe", "inherit"] });
    // A program that ends without reading is judged by what it printed.
    this.process.stdin.on("error", () => {});
    /** @type {Promise<string | undefined>} How the command itself failed, once it has ended. */
    this.exit = new Promise((resolve) => {
      this.process.on("error", (error) => resolve(`could not be started (${error.message})`));
      this.process.on("exit", (code, signal) => {
        if (signal) resolve(`was ended by ${signal}`);
        else resolve(code === 0 ? undefined : `exited with code ${code}`);
      });
    });
  }

  /**
   * Signals it, and kills what is left of it after the grace period.
   * @param {string} cause
   * @param {NodeJS.Signals} signal
   */
  stop(cause, signal = "SIGTERM") {
    this.stoppedBecause ??= cause;
    this.#stopping ??= this.#windDown(signal);
    return this.#stopping;
  }

  /** Waits for the command and for any stop under way. A helper that it left running lives on. */
  async finished() {
    await this.exit;
    await this.#stopping;
    /** @type {import("node:net").Socket} */ (this.process.stdout).unref();
  }

  /** @param {NodeJS.Signals} signal */
  async #windDown(signal) {
    const deadline = performance.now() + 1000 * this.#grace;
    // Windows has no signals. There the console passes Ctrl+C on, and the input ends.
    if (!IS_WINDOWS) this.#signal(signal);
    this.process.stdin.end();
    while (this.#isAlive() && performance.now() < deadline) await sleep(POLL);
    if (this.#isAlive()) {
      console.error(`The command was still running after ${this.#grace} s, and was killed.`);
      if (IS_WINDOWS) spawnSync("taskkill", ["/pid", `${this.process.pid}`, "/t", "/f"]);
      else this.#signal("SIGKILL");
    }
    this.process.stdout.destroy();
  }

  /** The shell may be gone while the driver that it started still cleans up. */
  #isAlive() {
    return IS_WINDOWS ? this.process.exitCode === null : this.#signal(0);
  }

  /**
   * False if no process of the group is left.
   * @param {NodeJS.Signals | 0} signal
   */
  #signal(signal) {
    try {
      return this.process.pid !== undefined && process.kill(-this.process.pid, signal);
    } catch {
      return false;
    }
  }
}
