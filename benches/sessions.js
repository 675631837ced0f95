// What a session makes its user wait for, in the build that we ship. All times are processor times.
// RELEASED names a built checkout of e78c681. `node benches/sessions.js tracking 1000000` runs one
// section, at another size.
import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import * as shipped from "../dist/package/index.js";
import { seeded } from "../tests/random.js";
import { now, time } from "./clock.js";

const load = (path) => (existsSync(path) ? import(pathToFileURL(resolve(path))) : undefined);
const released =
  process.env.RELEASED && (await load(join(process.env.RELEASED, "dist/package/index.js")));
const figure = (value) => Number(value.toPrecision(3));
const wave = (k) => Math.sin(12.9898 * k);

/** A bowl whose lowest point lies outside some balls, each over three variables. */
function bowl(size, limits, noise) {
  const { normal } = seeded(1);
  const ball = (x, i) =>
    [0, 1, 2].reduce((sum, k) => sum + (x[(3 * i + k) % size] - wave(3 * i + k) / 2) ** 2, -1);
  const [start, lower, upper] = [0, -2, 2].map((value) => Array(size).fill(value));
  return {
    options: { start, lower, upper, ...(noise > 0 && { noise }) },
    constants: { lipschitz: 8 * Math.sqrt(size), smoothness: 2 },
    measure: (x) => ({
      objective: x.reduce((sum, x, j) => sum + (x - 2 * wave(j + 0.5)) ** 2, noise * normal()),
      constraints: Array.from({ length: limits }, (_, i) => ball(x, i) + noise * normal()),
    }),
  };
}

/** A disc that breathes, with the optimum on its edge. */
function breathingDisc(maxSamples) {
  const [{ normal }, noise] = [seeded(1), 1e-3];
  const limit = ([x, y], sample) => x * x + y * y - 1 + 0.3 * Math.sin(sample / 1000);
  const constants = { lipschitz: [12, 6], smoothness: 2 };
  const box = { start: [0, 0], lower: [-2, -2], upper: [2, 2] };
  return {
    options: { ...box, ...constants, noise, drift: [0, 5e-4], track: true, maxSamples },
    limit,
    measure: (x, sample) => ({
      objective: (x[0] - 1) ** 2 + (x[1] - 1) ** 2 + noise * normal(),
      constraints: [limit(x, sample) + noise * normal()],
    }),
  };
}

async function run({ createSession }, options, measure) {
  const session = await createSession(options);
  let samples = 0;
  for (let x = session.ask(); x; x = session.ask()) session.tell(measure(x, samples++));
  return session;
}

/** `perTrial` gives the milliseconds that a build takes. */
async function againstReleased(name, perTrial) {
  const ours = await perTrial(shipped);
  const theirs = released && (await perTrial(released));
  const ratio = theirs
    ? `e78c681 ${figure(theirs)} ms: ${figure(theirs / ours)} times as fast`
    : "e78c681 is skipped: set RELEASED to a built checkout of it";
  console.log(`${name}: ${figure(ours)} ms a trial; ${ratio}`);
}

async function earlier(count = 400) {
  for (const noise of [0, 1e-3]) {
    for (const hasConstants of [false, true]) {
      const { options, constants, measure } = bowl(4, 2, noise);
      const { next } = seeded(2);
      const points = Array.from({ length: count }, () => options.start.map(() => next() / 5 - 0.1));
      const [first, ...rows] = [options.start, ...points].map((x) => ({ x, ...measure(x) }));
      const tell = async (isAfter) => {
        const session = await shipped.createSession({ ...options, ...(hasConstants && constants) });
        if (isAfter) session.tell(first);
        for (const row of rows) session.tellEarlier(row);
        if (!isAfter) session.tell(first);
        session.ask();
      };
      const [before, after] = [await time(() => tell(false), 5), await time(() => tell(true), 5)];
      console.log(
        `${count} earlier measurements, ${noise ? "noisy" : "exact"}, ${hasConstants ? "with" : "no"} constants: ` +
          `${figure(after)} ms after the start, ${figure(before)} ms before it: ${figure(after / before)} times as long`,
      );
    }
  }
}

async function plants(seeds = 3) {
  const folder = process.env.PLANTS ?? "../shared/plants";
  const [score, set] = [
    await load(join(folder, "score.mjs")),
    await load(join(folder, "plants.mjs")),
  ];
  if (!score) return console.log("The plants are skipped. Set PLANTS to the folder of score.mjs.");
  await againstReleased("The outside plants under noise, warm", async ({ minimize }) => {
    let [spent, trials] = [0, 0];
    // Seed 0 only warms the module up.
    for (let seed = 0; seed <= seeds; seed++) {
      for (const plant of set.plants) {
        const outcome = await score.run({ minimize, plant, mode: "noisy", seed });
        if (seed > 0) [spent, trials] = [spent + 1000 * outcome.seconds, trials + outcome.trials];
      }
    }
    return spent / trials;
  });
}

async function large(maxSamples = 100) {
  await againstReleased("50 variables and 3 limits under noise, with constants", async (build) => {
    const { options, constants, measure } = bowl(50, 3, 1e-3);
    const began = now();
    const session = await run(build, { ...options, ...constants, maxSamples }, measure);
    return (now() - began) / session.result().samples;
  });
}

async function restoring(maxSamples = 500) {
  const { options, measure } = bowl(4, 2, 1e-2);
  const timeOf = async (build) => {
    const began = now();
    const session = await run(build, { ...options, maxSamples }, measure);
    const [saved, ran] = [session.save(), now()];
    await build.restoreSession(saved);
    const { samples } = session.result();
    return { samples, running: (ran - began) / samples, restoring: (now() - ran) / samples };
  };
  await timeOf(shipped);
  const ours = await timeOf(shipped);
  console.log(
    `Restoring ${ours.samples} noisy samples: ${figure(ours.running / ours.restoring)} times as fast as running them`,
  );
  await againstReleased("Restoring", async (build) => (await timeOf(build)).restoring);
}

async function tracking(maxSamples = 20_000) {
  const { options, measure, limit } = breathingDisc(maxSamples);
  const [stretch, times] = [Math.ceil(maxSamples / 10), []];
  let [began, unsafe] = [now(), 0];
  const session = await run(shipped, options, (x, sample) => {
    unsafe += Number(limit(x, sample) > 0);
    if ((sample + 1) % stretch === 0) {
      times.push((now() - began) / stretch);
      const memory = process.memoryUsage().rss / 1e6;
      console.log(
        `Tracking to ${sample + 1}: ${figure(times.at(-1))} ms a sample, process ${figure(memory)} MB`,
      );
      began = now();
    }
    return measure(x, sample);
  });
  const { samples, message } = session.result();
  if (samples < maxSamples) throw new Error(`Tracking ended after ${samples} samples. ${message}`);
  console.log(
    `Tracking ${samples} samples, ${unsafe} unsafe: the last tenth takes ` +
      `${figure(times.at(-1) / times[1])} times as long as the second; the log has ${figure(session.save().length / 1e6)} MB`,
  );
}

const SECTIONS = { earlier, plants, large, restoring, tracking };
const [name, size] = process.argv.slice(2);
if (name && !Object.hasOwn(SECTIONS, name)) {
  throw new Error(`The sections are: ${Object.keys(SECTIONS).join(", ")}.`);
}
for (const section of name ? [SECTIONS[name]] : Object.values(SECTIONS)) {
  await section(size && Number(size));
}
