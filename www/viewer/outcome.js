import { part } from "../site/dom.js";
import { GROUNDS, headline, samples } from "../site/words.js";
import { answerOf } from "./answer.js";
import { Comparison } from "./comparison.js";

/** @import { Attempt } from "./attempt.js" */

/** How the runs stand, what their safety rests on, and the best point. */
export class Outcome {
  #root;
  #comparison;

  /**
   * @param {HTMLElement} root
   * @param {(run: number) => void} onFocus
   */
  constructor(root, onFocus) {
    this.#root = root;
    this.#comparison = new Comparison(part(root, "comparison"), onFocus);
  }

  /**
   * @param {string} status
   * @param {string} [fault]
   */
  showNoRun(status, fault) {
    this.#say("idle", status, "", fault);
    this.#root.classList.add("stale");
  }

  /**
   * @param {Attempt} attempt
   * @param {number} focus
   */
  show({ runs, problem, budget, isDone }, focus) {
    const { label, result, fault, samples: count } = runs[focus];
    const who = runs.length > 1 ? `${label}: ` : "";
    this.#root.classList.remove("stale");
    if (!isDone) {
      const taken = runs.reduce((sum, run) => sum + run.samples, 0);
      const spent = runs.reduce(
        (sum, run) => sum + (run.result || run.fault ? budget : run.samples),
        0,
      );
      part(this.#root, "progress", HTMLProgressElement).value = spent / budget / runs.length;
      this.#say("running", `Running: ${samples(taken)}`, "", fault);
    } else if (result) {
      const { status, unsafeSamples, warnings, guarantee } = result;
      const isTroubled = unsafeSamples > 0 || status === "failed";
      const isGood = ["converged", "target"].includes(status) && !warnings.length;
      const grounds = status === "unsafe-start" ? "" : GROUNDS[guarantee];
      this.#say(isTroubled ? "bad" : isGood ? "good" : "mixed", who + headline(result), grounds);
    } else {
      this.#say("idle", who + (count ? `Ended after ${samples(count)}` : "No run"), "", fault);
    }
    this.#comparison.show(runs, focus);
    const hasAnswer = result && result.status !== "unsafe-start";
    part(this.#root, "answer").hidden = !hasAnswer;
    if (hasAnswer) part(this.#root, "answer").replaceChildren(...answerOf(result, problem));
  }

  /**
   * @param {string} tone
   * @param {string} status
   * @param {string} grounds
   * @param {string} [fault]
   */
  #say(tone, status, grounds, fault = "") {
    const root = this.#root;
    part(root, "verdict").dataset.tone = tone;
    // A screen reader waits for the end, instead of reading every count.
    part(root, "status").ariaBusy = String(tone === "running");
    for (const [name, text] of Object.entries({ status, grounds, trouble: fault })) {
      if (part(root, name).textContent !== text) part(root, name).textContent = text;
    }
    part(root, "trouble").hidden = !fault;
    part(root, "stop").hidden = part(root, "progress").hidden = tone !== "running";
  }
}
