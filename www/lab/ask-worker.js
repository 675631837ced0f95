/** @import { Advice } from "./adviser.js" */
/** @import { Experiment } from "./experiment.js" */

/** @typedef {{ advice?: Advice, fault?: string }} Answer */

/** @type {((answer: Answer) => void)[]} The worker answers in order. */
const waiting = [];
/** @type {Worker | undefined} */
let worker;

/**
 * `Adviser.advise`, off the page's thread. Meanwhile the body has the class "working".
 * @param {Experiment} experiment
 */
export async function advise(experiment) {
  worker ??= start();
  worker.postMessage(experiment);
  document.body.classList.add("working");
  /** @type {Answer} */
  const { advice, fault } = await new Promise((resolve) => waiting.push(resolve));
  document.body.classList.toggle("working", waiting.length > 0);
  if (!advice) throw new Error(fault);
  return advice;
}

function start() {
  const started = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
  started.onmessage = ({ data }) => waiting.shift()?.(data);
  started.onerror = () => {
    worker = undefined;
    for (const answer of waiting.splice(0)) answer({ fault: "The solver could not be loaded." });
  };
  return started;
}
