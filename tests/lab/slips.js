// Runs of the practice oven in which one reading is mistyped, and confirmed without looking.
import { Adviser } from "../../www/lab/adviser.js";
import { newTrial } from "../../www/lab/experiment.js";
import { measure, practiceExperiment } from "../../www/lab/practice.js";
import { seeded } from "../random.js";
import { gain, isTrulySafe } from "./oven.js";

const clean = (value) => Number(value.toPrecision(12));

/** Each spoils reading i. */
export const SLIPS = {
  "a tenth": (readings, i) => readings.with(i, clean(readings[i] / 10)),
  "ten times": (readings, i) => readings.with(i, clean(readings[i] * 10)),
  sign: (readings, i) => readings.with(i, -readings[i]),
  swap: (readings, i) => readings.with(i, readings[(i + 1) % 3]).with((i + 1) % 3, readings[i]),
};

export function oven({ isNoiseGiven }) {
  const experiment = practiceExperiment();
  if (!isNoiseGiven) for (const quantity of experiment.quantities) quantity.noise = null;
  return experiment;
}

/** Any kind of slip, in any reading of any of the first so many trials. */
export function randomSlip(seed, trials) {
  const { below, pick } = seeded(1000 + seed);
  return { trial: below(trials), quantity: below(3), kind: pick(Object.keys(SLIPS)) };
}

const adviser = new Adviser();

export async function tuneOven(setup, seed, slip) {
  const [{ next: uniform }, trials] = [seeded(seed), []];
  let advice = await adviser.advise({ ...setup, trials });
  while (advice.next) {
    let readings = measure(advice.next.settings, uniform);
    if (trials.length === slip?.trial) readings = SLIPS[slip.kind](readings, slip.quantity);
    trials.push({ ...newTrial(advice.next.settings, readings), confirmed: true });
    advice = await adviser.advise({ ...setup, trials });
  }
  return {
    advice,
    trials,
    unsafe: trials.filter(({ settings }) => !isTrulySafe(settings)).length,
    questioned: [...trials.keys()].filter((k) => advice.entries[k].doubts.length > 0),
    gain: advice.best ? gain(advice.best.settings) : 0,
  };
}
