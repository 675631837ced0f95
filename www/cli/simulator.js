// An outside program that measures points: a line of JSON in, a line of JSON out.
import { setTimeout as sleep } from "node:timers/promises";
import { Child } from "./child.js";

/** @typedef {{ command: string, timeout: number, grace: number }} Command */

/** Enough for a dense Jacobian of several million entries. */
const LONGEST_LINE = 100_000_000;
/** Milliseconds for the last output of a command that has ended, while a helper holds its pipe. */
const DRAIN = 250;

/** The simulator gave no answer. */
export class SimulatorFault extends Error {}

export class Simulator {
  #options;
  /** @type {Dialogue | undefined} */
  #dialogue;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #timer;

  /** @param {Command & { keepAlive: boolean, signal: AbortSignal }} options */
  constructor(options) {
    this.#options = options;
    const { signal } = options;
    signal.addEventListener("abort", () => {
      this.#dialogue?.child.stop(
        "was interrupted",
        signal.reason === "SIGINT" ? "SIGINT" : "SIGTERM",
      );
    });
  }

  /**
   * @param {object} question
   * @returns {Promise<import("../package/types.js").Values>} Its shape is not yet checked.
   */
  async measure(question) {
    const { command, timeout, grace, keepAlive, signal } = this.#options;
    // Two runs of a driver must never have the rig at once.
    if (!keepAlive || this.#dialogue?.isOver) await this.#finish();
    signal.throwIfAborted();
    this.#dialogue ??= new Dialogue(new Child(command, grace));
    const { child } = this.#dialogue;
    this.#stopAfter(timeout, `gave no answer in ${timeout} s`);
    const answer = this.#dialogue.ask(`${JSON.stringify(question)}\n`);
    // The end of its input also makes a program write out what it has buffered.
    if (!keepAlive) child.process.stdin.end();
    const line = await answer;
    if (keepAlive) clearTimeout(this.#timer);
    return parseAnswer(line);
  }

  /** Lets the command finish. */
  async close() {
    const { keepAlive, grace } = this.#options;
    this.#dialogue?.child.process.stdin.end();
    if (keepAlive) this.#stopAfter(grace, "did not end");
    await this.#finish();
  }

  /**
   * @param {number} seconds
   * @param {string} cause
   */
  #stopAfter(seconds, cause) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#dialogue?.child.stop(cause), 1000 * seconds);
  }

  async #finish() {
    await this.#dialogue?.child.finished();
    clearTimeout(this.#timer);
    this.#dialogue = undefined;
  }
}

/**
 * Runs a command once, with a line of JSON as its input. No interrupt cuts it short.
 * @param {Command} options
 * @param {object} message
 * @returns {Promise<string | undefined>} How it failed.
 */
export async function runToEnd({ command, timeout, grace }, message) {
  const child = new Child(command, grace);
  const timer = setTimeout(() => child.stop(`did not end in ${timeout} s`), 1000 * timeout);
  child.process.stdout.setEncoding("utf8").on("data", (text) => console.error(text.trimEnd()));
  child.process.stdin.end(`${JSON.stringify(message)}\n`);
  await child.finished();
  clearTimeout(timer);
  return child.stoppedBecause ?? child.exit;
}

/** Questions to one run of the command, and its answers. */
class Dialogue {
  #hasEnded = false;
  /** @type {Promise<string>} Why no further answer will come. */
  #ending;
  #partLine = "";
  /** @type {((line: string) => void) | undefined} */
  #onAnswer;

  /** @param {Child} child */
  constructor(child) {
    this.child = child;
    const { stdout } = child.process;
    stdout.setEncoding("utf8").on("data", (text) => this.#read(text));
    const closed = new Promise((resolve) => stdout.on("close", resolve));
    this.#ending = child.exit.then(async (failure) => {
      await Promise.race([closed, sleep(DRAIN, undefined, { ref: false })]);
      if (this.#partLine.trimEnd().endsWith("}")) this.#read("\n");
      // A launcher that ends well may have left the answer to what it started.
      if (!failure) await closed;
      if (this.#partLine) this.#read("\n");
      this.#hasEnded = true;
      const how = failure ?? "exited with code 0";
      return child.stoppedBecause ?? `${how}, and printed no line of JSON with an "objective"`;
    });
  }

  get isOver() {
    return this.#hasEnded || this.child.stoppedBecause !== undefined;
  }

  /**
   * @param {string} line
   * @returns {Promise<string>}
   */
  ask(line) {
    this.child.process.stdin.write(line);
    return new Promise((resolve, reject) => {
      this.#onAnswer = resolve;
      this.#ending.then((cause) => reject(new SimulatorFault(`The command ${cause}.`)));
    });
  }

  /** @param {string} text */
  #read(text) {
    const lines = text.split("\n");
    lines[0] = this.#partLine + lines[0];
    this.#partLine = lines.pop() ?? "";
    if (this.#partLine.length > LONGEST_LINE) {
      this.#partLine = "";
      this.child.stop(`printed a line of over ${LONGEST_LINE / 1e6} MB`);
    }
    for (const line of lines) {
      // What a driver reports while it is being stopped is no finished measurement.
      const isAnswer =
        !this.child.stoppedBecause && /^\s*\{/.test(line) && line.includes('"objective"');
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
