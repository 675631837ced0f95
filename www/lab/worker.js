// Advice is worked out here, since replaying a long experiment takes seconds.
import { Adviser } from "./adviser.js";

const adviser = new Adviser();
let queue = Promise.resolve();

self.onmessage = ({ data: experiment }) => {
  queue = queue
    .then(() => adviser.advise(experiment))
    .then(
      (advice) => postMessage({ advice }),
      (error) => postMessage({ fault: error.message }),
    );
};
