// The lab's practice oven over many seeds, with and without slips, and the largest experiment.

import { isTrulySafe } from "../tests/lab/oven.js";
import { oven, randomSlip, tuneOven } from "../tests/lab/slips.js";
import { seeded } from "../tests/random.js";
import { Adviser } from "../www/lab/adviser.js";
import { trueValues } from "../www/lab/practice.js";

const SEEDS = Array.from({ length: 100 }, (_, k) => k + 1);
/** For each of so many runs, at so many stages, so many settings are drawn at random. */
const FORECASTS = { runs: 20, stages: [12, 25, 50], settings: 100 };

const percent = (share) => `${(100 * share).toFixed(1)}%`;
const row = (...cells) => console.log(`| ${cells.join(" | ")} |`);
const total = (runs, count) => runs.reduce((sum, run) => sum + count(run), 0);

async function tuneAll(isNoiseGiven, hasSlip) {
  const runs = [];
  for (const seed of SEEDS) {
    const slip = hasSlip ? randomSlip(seed, 60) : undefined;
    runs.push({ ...(await tuneOven(oven({ isNoiseGiven }), seed, slip)), slip });
  }
  return runs;
}

row("Noise", "Readings", "Median gain", "Runs with 80%", "Truly unsafe trials", "Questioned");
row(...Array(6).fill("---"));
let clean;
for (const hasSlip of [false, true]) {
  for (const isNoiseGiven of [true, false]) {
    const runs = await tuneAll(isNoiseGiven, hasSlip);
    clean ??= runs;
    const gains = runs.map((run) => run.gain).sort((a, b) => a - b);
    const trials = total(runs, (run) => run.trials.length);
    row(
      isNoiseGiven ? "given" : "not given",
      hasSlip ? "one slip" : "clean",
      percent(gains[SEEDS.length / 2]),
      gains.filter((share) => share >= 0.8).length,
      `${total(runs, (run) => run.unsafe)} of ${trials}`,
      hasSlip
        ? `${total(runs, (run) => run.questioned.includes(run.slip.trial))} of ${total(runs, (run) => run.slip.trial < run.trials.length)} slips`
        : `${total(runs, (run) => run.questioned.length)} of ${trials} trials`,
    );
  }
}

const [adviser, setup, { next }] = [new Adviser(), oven({ isNoiseGiven: true }), seeded(1)];
const forecasts = [];
for (const { trials } of clean.slice(0, FORECASTS.runs)) {
  for (const count of FORECASTS.stages) {
    for (let k = 0; k < FORECASTS.settings; k++) {
      const settings = setup.settings.map(
        ({ lowest, highest }) => lowest + next() * (highest - lowest),
      );
      const { ranges, verdict } = await adviser.whatIf(
        { ...setup, trials: trials.slice(0, count) },
        settings,
      );
      const holds = trueValues(settings).map(
        (value, i) => ranges[i][0] <= value && value <= ranges[i][1],
      );
      forecasts.push({ holds, verdict, isSafe: isTrulySafe(settings) });
    }
  }
}
console.log(`\nAt ${forecasts.length} random settings:`);
setup.quantities.forEach(({ name }, i) => {
  console.log(
    `- the band of ${name} holds the truth at ${percent(total(forecasts, ({ holds }) => holds[i]) / forecasts.length)}`,
  );
});
const believed = forecasts.filter(({ verdict }) => verdict === "safe");
console.log(
  `- ${total(believed, ({ isSafe }) => !isSafe)} of the ${believed.length} that are believed safe are not`,
);
