// Studies set-ups off the page's thread. solver.js is the other end.
import { loadControl } from "../package/control/module.js";
import { study } from "./study.js";

self.onmessage = async ({ data: { module, setup } }) => {
  loadControl(module);
  self.postMessage({ outcome: await study(setup, (share) => self.postMessage({ share })) });
};
