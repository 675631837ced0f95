// The truth behind a built-in example, of which the design sees only a record.
import { entry } from "./entries.js";
import { EXAMPLES } from "./examples.js";

/** @import { Policy, Rows } from "../package/control/types.js" */
/** @import { Samples, Setup } from "./types.js" */

/** @type {(a: number[], b: number[]) => number} */
const dot = (a, b) => a.reduce((sum, value, j) => sum + value * (b[j] ?? 0), 0);
/** @type {(a: number[], b: number[]) => number[]} */
const plus = (a, b) => a.map((value, j) => value + b[j]);
/** @type {(a: number[], b: number[]) => number[]} */
const minus = (a, b) => a.map((value, j) => value - b[j]);

export class Simulation {
  #example;
  #noise;
  #excitation;
  #seed;
  #rest;

  /** @param {NonNullable<Setup["example"]>} source */
  constructor({ name, noise, excitation, seed }) {
    this.#example = EXAMPLES[name];
    this.#noise = entry("The noise in the record", noise, 0);
    this.#excitation = entry("The size of the recorded inputs", excitation);
    this.#seed = seed;
    const rest = (/** @type {string} */ role) =>
      this.#example.setup.signals
        .filter((signal) => signal.role === role)
        .map((signal) => Number(signal.rest ?? 0));
    this.#rest = { inputs: rest("input"), outputs: rest("output") };
  }

  /** What a plan is told of the noise. */
  get noiseBound() {
    return this.#example.isCalibrated ? undefined : this.#noise;
  }

  /** A fresh record, and a fresh reading of the recent samples. */
  draw() {
    const { rows, recent } = this.#example;
    const random = () => this.#rest.inputs.map(() => this.#excitation * this.#random());
    const record = this.#run(
      recent.state.map(() => 0),
      rows,
      random,
    );
    const before = this.#run(
      [...recent.state],
      recent.inputs.length,
      (step) => recent.inputs[step],
    );
    return { record: this.#measured(record), recent: this.#measured(before) };
  }

  /** @param {Rows} inputs */
  follow(inputs) {
    return this.#run(this.#now(), inputs.length, (step) => minus(inputs[step], this.#rest.inputs));
  }

  /** The plant from step 0 on. Each call gives the outputs of one step, and applies its inputs. */
  start() {
    const state = this.#now();
    return (/** @type {number[]} */ inputs) => {
      const [truth] = this.#run(state, 1, () => minus(inputs, this.#rest.inputs)).outputs;
      return { truth, reading: truth.map((value) => value + this.#noise * this.#random()) };
    };
  }

  /**
   * Noise for `close`, always at one of its bounds, as in the thesis.
   * @param {number[]} bounds
   * @param {number} steps
   */
  extremes(bounds, steps) {
    return Array.from({ length: steps }, () =>
      bounds.map((bound) => bound * Math.sign(this.#random())),
    );
  }

  /**
   * The disturbed inputs and the measured outputs under u = K y + w.
   * @param {Rows} gain
   * @param {{ v: Rows, w: Rows }} noise
   * @returns {Samples}
   */
  close(gain, { v, w }) {
    const width = this.#rest.inputs.length;
    /** @type {number[]} */
    const seen = [];
    const { inputs, outputs } = this.#run(this.#now(), v.length, (step, output) => {
      seen.push(...plus(output, v[step]));
      return w[step].map((noise, j) => noise + dot(gain[step * width + j] ?? [], seen));
    });
    return { inputs: inputs.slice(0, -1), outputs: outputs.map((row, step) => plus(row, v[step])) };
  }

  /**
   * How far a policy's estimates are from the truth, in the ∞-norm.
   * @param {Policy} policy
   */
  errorOf({ impulseResponses, freeResponse }) {
    const [steps, { inputs, outputs }] = [freeResponse.length, this.#rest];
    const free = this.follow(Array(steps).fill(inputs)).outputs;
    let sums = outputs.map(() => 0);
    impulseResponses.forEach((estimate, j) => {
      const impulse = (/** @type {number} */ step) =>
        inputs.map((_, k) => Number(step === 0 && k === j));
      this.#run(this.#now().fill(0), steps, impulse).outputs.forEach((row, step) => {
        sums = plus(sums, minus(minus(row, outputs), estimate[step]).map(Math.abs));
      });
    });
    return Math.max(...sums, ...minus(free.flat(), freeResponse.flat()).map(Math.abs));
  }

  /** The state at step 0. */
  #now() {
    const { state, inputs } = this.#example.recent;
    const now = [...state];
    this.#run(now, inputs.length, (step) => inputs[step]);
    return now;
  }

  /**
   * @param {number[]} state It is moved on.
   * @param {number} steps
   * @param {(step: number, output: number[]) => number[]} choose An input. Both are measured from rest.
   */
  #run(state, steps, choose) {
    const { a, b, c } = this.#example.plant;
    /** @type {Samples} */
    const samples = { inputs: [], outputs: [] };
    for (let step = 0; step < steps; step++) {
      const output = c.map((row) => dot(row, state));
      const input = choose(step, output);
      Object.assign(
        state,
        a.map((row, i) => dot(row, state) + dot(b[i], input)),
      );
      samples.inputs.push(plus(input, this.#rest.inputs));
      samples.outputs.push(plus(output, this.#rest.outputs));
    }
    return samples;
  }

  /** @param {Samples} samples */
  #measured(samples) {
    for (const j of this.#rest.outputs.keys()) {
      for (const row of samples.outputs) row[j] += this.#noise * this.#random();
    }
    return samples;
  }

  /** Park and Miller's generator, in (-1, 1). */
  #random() {
    this.#seed = (48271 * this.#seed) % 2147483647;
    return (2 * this.#seed) / 2147483647 - 1;
  }
}
