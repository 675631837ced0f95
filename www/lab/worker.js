// The adviser works here, since replaying a long experiment takes seconds.
import { serve } from "../site/remote.js";
import { Adviser } from "./adviser.js";

/** In milliseconds. */
const PROGRESS_INTERVAL = 250;

let reported = 0;
/** @type {(progress: string) => void} That of the call in hand. */
let report;
const adviser = new Adviser((told, of) => {
  if (performance.now() < reported + PROGRESS_INTERVAL) return;
  reported = performance.now();
  report(`${told} of ${of} entries`);
});
let queue = Promise.resolve();

serve((method, parameters, onProgress) => {
  const answer = queue.then(() => {
    [reported, report] = [performance.now(), onProgress];
    return Reflect.get(adviser, method).apply(adviser, parameters);
  });
  queue = answer.catch(() => {});
  return answer;
});
