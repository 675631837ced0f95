// An outside program that measures points: a line of JSON in, a line of JSON out.
import { spawn, spawnSync } from "node:child_process";

/** Enough for a dense Jacobian of several million entries. */
const LONGEST_LINE = 100_000_000;

/** The simulator gave no answer. */
export class SimulatorFault extends Error {}

export class Simulator {
  #options;
  /** @type {Child | undefined} */
  #child;

  /** @param {{ command: string, timeout: number, keepAlive: boolean, signal: AbortSignal }} options */
  constructor(options) {
    this.#options = options;
    options.signal.addEventListener("abort", () => this.#child?.kill("was interrupted"));
  }

  /**
   * @param {object} question
   * @returns {Promise<import("../package/types.js").Values>} Its shape is not yet checked.
   */
  async measure(question) {
    const { command, timeout, keepAlive } = this.#options;
    if (!this.#child || this.#child.hasEnded) this.#child = new Child(command);
    const child = this.#child;
    const timer = setTimeout(() => child.kill(`gave no answer in ${timeout} s`), timeout * 1000);
    try {
      const answer = child.ask(`${JSON.stringify(question)}\n`);
      // The end of its input also makes a program write out what it has buffered.
      if (!keepAlive) await Promise.all([answer, child.close()]);
      return parseAnswer(await answer);
    } finally {
      clearTimeout(timer);
    }
  }

  /** Lets a simulator that was kept alive finish. */
  async close() {
    const timer = setTimeout(() => this.#child?.kill("did not end"), 5000);
    await this.#child?.close();
    clearTimeout(timer);
  }
}

/** One run of the command. */
class Child {
  hasEnded = false;
  #process;
  #ending;
  #partLine = "";
  /** @type {string | undefined} */
  #killedBecause;
  /** @type {((line: string) => void) | undefined} */
  #onAnswer;

  /** @param {string} command */
  constructor(command) {
    // In a process group of its own, so that a kill reaches whatever the shell has started.
    const detached = process.platform !== "win32";
    this.#process = spawn(command, { shell: true, detached, stdio: ["pipe", "pipe", "inherit"] });
    // A program that ends without reading is judged by what it printed.
    this.#process.stdin.on("error", () => {});
    this.#process.stdout.setEncoding("utf8").on("data", (text) => this.#read(text));
    /** @type {Promise<string>} */
    this.#ending = new Promise((resolve) => {
      this.#process.on("error", (error) => resolve(`could not be started (${error.message})`));
      this.#process.on("close", (code, signal) => {
        if (this.#partLine) this.#read("\n");
        const how = signal ? `was ended by ${signal}` : `exited with code ${code}`;
        resolve(this.#killedBecause ?? `${how}, and printed no line of JSON with an "objective"`);
      });
    }).finally(() => {
      this.hasEnded = true;
    });
  }

  /**
   * @param {string} line
   * @returns {Promise<string>}
   */
  ask(line) {
    this.#process.stdin.write(line);
    return new Promise((resolve, reject) => {
      this.#onAnswer = resolve;
      this.#ending.then((cause) => reject(new SimulatorFault(`The command ${cause}.`)));
    });
  }

  async close() {
    this.#process.stdin.end();
    await this.#ending;
  }

  /** @param {string} cause */
  kill(cause) {
    const { pid } = this.#process;
    if (this.hasEnded || !pid) return;
    this.#killedBecause ??= cause;
    try {
      if (process.platform === "win32") spawnSync("taskkill", ["/pid", `${pid}`, "/t", "/f"]);
      else process.kill(-pid, "SIGKILL");
    } catch {
      // It has just ended by itself.
    }
    this.#process.stdout.destroy();
  }

  /** @param {string} text */
  #read(text) {
    const lines = text.split("\n");
    lines[0] = this.#partLine + lines[0];
    this.#partLine = lines.pop() ?? "";
    if (this.#partLine.length > LONGEST_LINE) {
      this.#partLine = "";
      this.kill(`printed a line of over ${LONGEST_LINE / 1e6} MB`);
    }
    for (const line of lines) {
      const isAnswer = /^\s*\{/.test(line) && line.includes('"objective"');
      if (isAnswer && this.#onAnswer) this.#onAnswer(line.trim());
      else console.error(line);
      if (isAnswer) this.#onAnswer = undefined;
    }
  }
}

/** @param {string} line */
function parseAnswer(line) {
  // Python writes these words, which JSON lacks.
  const strict = line.replace(/\bNaN\b/g, "null").replace(/\bInfinity\b/g, "1e999");
  try {
    return JSON.parse(strict);
  } catch {
    throw new Error(`This is not one line of JSON: ${line.slice(0, 200)}`);
  }
}
