// The adviser, off the page's thread.
import { part } from "../site/dom.js";
import { Remote } from "../site/remote.js";

/** @import { Adviser } from "./adviser.js" */

/** @type {Remote<any> | undefined} */
let remote;
let awaitedAdvice = 0;

/**
 * While advice is awaited, the body has the class "working".
 * @template {keyof Adviser} Method
 * @param {Method} method
 * @param {Parameters<Adviser[Method]>} parameters
 * @returns {Promise<Awaited<ReturnType<Adviser[Method]>>>}
 */
export async function ask(method, ...parameters) {
  if (!remote || remote.isClosed) {
    remote = new Remote(new Worker(new URL("./worker.js", import.meta.url), { type: "module" }));
  }
  if (method === "advise") awaitedAdvice += 1;
  showProgress("");
  try {
    return await remote.call(method, parameters, showProgress);
  } finally {
    if (method === "advise") awaitedAdvice -= 1;
    showProgress("");
  }
}

/** Stops a long replay that is no longer wanted. */
export function abandon() {
  remote?.close("Another experiment was opened.");
}

/** @param {string} text */
function showProgress(text) {
  document.body.classList.toggle("working", awaitedAdvice > 0);
  part(document, "progress").textContent = text;
}
