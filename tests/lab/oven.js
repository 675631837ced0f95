// What is true of the practice oven, for judging a run on it.
import { trueValues } from "../../www/lab/practice.js";

export const START = [170, 1, 40];

export function isTrulySafe(settings) {
  const [, surface, power] = trueValues(settings);
  return surface <= 175 && power <= 24;
}

/** By trying every position of the three dials. */
function bestOutput() {
  let best = 0;
  for (let temperature = 150; temperature <= 260; temperature++) {
    for (let notch = 10; notch <= 60; notch++) {
      for (let fan = 20; fan <= 100; fan += 5) {
        const settings = [temperature, notch / 20, fan];
        if (isTrulySafe(settings)) best = Math.max(best, trueValues(settings)[0]);
      }
    }
  }
  return best;
}

const [first, best] = [trueValues(START)[0], bestOutput()];

/** The share of the possible improvement that a setting truly gains. */
export function gain(settings) {
  return (trueValues(settings)[0] - first) / (best - first);
}
