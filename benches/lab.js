// The lab's practice oven, tuned through the package over many seeds.
import { createSession } from "safestep";
import { gain, isTrulySafe, START } from "../tests/lab/oven.js";
import { seeded } from "../tests/random.js";
import { measure } from "../www/lab/practice.js";

const SEEDS = 100;
const STEPS = [1, 0.05, 5];
const OVEN = { start: START, lower: [150, 0.5, 20], upper: [260, 3, 100], maxSamples: 60 };
const noise = [0.5, 0.5, 0.1];

const ROWS = {
  "`auto`, noise given": { resolution: STEPS, noise },
  "`auto`, noise not given": { resolution: STEPS },
};

async function tune(options, seed) {
  const [session, { next }] = [await createSession({ ...OVEN, ...options, seed }), seeded(seed)];
  let unsafe = 0;
  for (let x = session.ask(); x; x = session.ask()) {
    const [output, surface, power] = measure(x, next);
    if (!isTrulySafe(x)) unsafe += 1;
    session.tell({ objective: -output, constraints: [surface - 175, power - 24] });
  }
  const { x, samples } = session.result();
  return { gain: gain(x), unsafe, samples };
}

const percent = (share) => `${(100 * share).toFixed(1)}%`;
console.log("| Method | Median gain | Least gain | Runs with 80% | Truly unsafe trials |");
console.log("| --- | --- | --- | --- | --- |");
for (const [name, options] of Object.entries(ROWS)) {
  const runs = [];
  for (let seed = 1; seed <= SEEDS; seed++) runs.push(await tune(options, seed));
  const gains = runs.map((run) => run.gain).sort((a, b) => a - b);
  const total = (key) => runs.reduce((sum, run) => sum + run[key], 0);
  const cells = [
    name,
    percent(gains[SEEDS / 2]),
    percent(gains[0]),
    gains.filter((share) => share >= 0.8).length,
    `${total("unsafe")} of ${total("samples")}`,
  ];
  console.log(`| ${cells.join(" | ")} |`);
}
