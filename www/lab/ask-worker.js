// The adviser, off the page's thread.
import { part } from "../site/dom.js";

/** @import { Adviser } from "./adviser.js" */

/** @typedef {{ answer?: any, fault?: string }} Reply */

/** @type {{ method: string, resolve: (reply: Reply) => void }[]} The worker answers in order. */
const waiting = [];
/** @type {Worker | undefined} */
let worker;

/**
 * While advice is awaited, the body has the class "working".
 * @template {keyof Adviser} Method
 * @param {Method} method
 * @param {Parameters<Adviser[Method]>} parameters
 * @returns {Promise<Awaited<ReturnType<Adviser[Method]>>>}
 */
export async function ask(method, ...parameters) {
  worker ??= start();
  worker.postMessage({ method, parameters });
  /** @type {Promise<Reply>} */
  const reply = new Promise((resolve) => waiting.push({ method, resolve }));
  showProgress("");
  const { answer, fault } = await reply;
  showProgress("");
  if (fault !== undefined) throw new Error(fault);
  return answer;
}

/** Stops a long replay that is no longer wanted. */
export function abandon(fault = "Another experiment was opened.") {
  worker?.terminate();
  worker = undefined;
  for (const { resolve } of waiting.splice(0)) resolve({ fault });
}

function start() {
  const started = new Worker(new URL("./worker.js", import.meta.url), { type: "module" });
  started.onmessage = ({ data }) =>
    data.progress ? showProgress(data.progress) : waiting.shift()?.resolve(data);
  started.onerror = () => abandon("The solver could not be loaded.");
  return started;
}

/** @param {string} text */
function showProgress(text) {
  const isAwaited = waiting.some(({ method }) => method === "advise");
  document.body.classList.toggle("working", isAwaited);
  part(document, "progress").textContent = text;
}
