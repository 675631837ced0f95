import { part, update } from "../site/dom.js";
import { GROUNDS, headline, samples } from "../site/words.js";
import { answerOf } from "./answer.js";
import { causeOf } from "./cause.js";
import { Comparison } from "./comparison.js";

/** @import { Attempt } from "./attempt.js" */
/** @import { Remedy } from "./cause.js" */

/** How the runs stand, what their safety rests on, and the best point. */
export class Outcome {
  #root;
  #comparison;
  #onRemedy;

  /**
   * @param {HTMLElement} root
   * @param {{ onFocus(run: number): void, onRemedy(remedy: Remedy["change"]): void }} listeners
   */
  constructor(root, { onFocus, onRemedy }) {
    this.#root = root;
    this.#onRemedy = onRemedy;
    this.#comparison = new Comparison(part(root, "comparison"), onFocus);
  }

  /**
   * @param {string} status
   * @param {string} [fault]
   */
  showNoRun(status, fault) {
    this.#say("idle", status, "", fault);
    this.#explain();
    this.#root.classList.add("stale");
  }

  /**
   * @param {Attempt} attempt
   * @param {{ focus: number, picture: string }} sight
   */
  show({ runs, problem, budget, isDone }, { focus, picture }) {
    const { label, result, fault, samples: count } = runs[focus];
    // Side by side, a sentence on each run says whose the counts are.
    const hasTally = picture === "pair" && runs.every((run) => run.result);
    const who = runs.length > 1 && !hasTally ? `${label}: ` : "";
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
    const cause = isDone ? causeOf(runs[focus]) : undefined;
    const sentences = [...(hasTally ? runs.map(tallyOf) : []), cause?.account ?? ""];
    this.#explain(cause && { ...cause, account: sentences.join(" ").trim() });
    this.#comparison.show(runs, focus);
    const hasAnswer = result && result.status !== "unsafe-start";
    part(this.#root, "answer").hidden = !hasAnswer;
    if (hasAnswer) part(this.#root, "answer").replaceChildren(...answerOf(result, problem));
  }

  /** @param {ReturnType<typeof causeOf>} [cause] */
  #explain(cause) {
    const { account = "", remedy, isWarning = false } = cause ?? {};
    const box = part(this.#root, "cause");
    box.hidden = !account && !remedy;
    box.classList.toggle("warning", isWarning);
    update(part(this.#root, "account"), { textContent: account });
    update(part(this.#root, "remedy"), {
      hidden: !remedy,
      textContent: remedy?.title ?? "",
      onclick: () => remedy && this.#onRemedy(remedy.change),
    });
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
    for (const [name, textContent] of Object.entries({ status, grounds, trouble: fault })) {
      update(part(root, name), { textContent });
    }
    part(root, "trouble").hidden = !fault;
    part(root, "stop").hidden = part(root, "progress").hidden = tone !== "running";
  }
}

/** @param {import("./types.js").Run} run */
function tallyOf({ label, result }) {
  const who = result?.guarantee === "none" ? `${label}, an ordinary solver,` : label;
  if (!result?.unsafeSamples) return `${who} broke no limit.`;
  return `${who} broke a limit in ${result.unsafeSamples} of its ${samples(result.samples)}.`;
}
