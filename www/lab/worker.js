// The adviser works here, since replaying a long experiment takes seconds.
import { Adviser } from "./adviser.js";

/** In milliseconds. */
const PROGRESS_INTERVAL = 250;

let reported = 0;
const adviser = new Adviser((told, of) => {
  if (performance.now() < reported + PROGRESS_INTERVAL) return;
  reported = performance.now();
  postMessage({ progress: `${told} of ${of} entries` });
});
let queue = Promise.resolve();

self.onmessage = ({ data: { method, parameters } }) => {
  queue = queue
    .then(() => {
      reported = performance.now();
      return Reflect.get(adviser, method).apply(adviser, parameters);
    })
    .then(
      (answer) => postMessage({ answer }),
      (error) => postMessage({ fault: error.message }),
    );
};
