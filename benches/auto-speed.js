// The time that `auto` itself takes, in the build that we ship. All times are processor times.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { minimize } from "../dist/package/index.js";
import { now, time } from "./clock.js";

async function againstCobyla() {
  const objective = (x) => 0.1 * x[0] ** 2 + x[1];
  const limits = [
    (x) => 0.5 - (x[0] + 0.5) ** 2 - (x[1] - 0.5) ** 2,
    (x) => x[1] - 1,
    (x) => x[0] ** 2 - x[1],
  ];
  const evaluate = (x) => ({ objective: objective(x), constraints: limits.map((g) => g(x)) });
  const options = { start: [0.9, 0.9], evaluate, lipschitz: 5, smoothness: 3, target: 1e-5 };

  // Its loader takes a global `fetch` to mean a browser.
  const { fetch } = globalThis;
  globalThis.fetch = undefined;
  const nlopt = createRequire(import.meta.url)("nlopt-js");
  await nlopt.ready;
  globalThis.fetch = fetch;
  const cobyla = (samples, watch) => {
    const solver = new nlopt.Optimize(nlopt.Algorithm.LN_COBYLA, 2);
    solver.setMinObjective(watch ?? objective, 0);
    for (const limit of limits) solver.addInequalityConstraint(limit, 1e-8);
    solver.setMaxeval(samples);
    solver.optimize([0.9, 0.9]);
    nlopt.GC.flush();
  };
  // It has no target, so find its first sample that is as good, and stop it there.
  const good = [];
  cobyla(200, (x) => {
    good.push(objective(x) <= 1e-5 && limits.every((g) => g(x) <= 1e-6));
    return objective(x);
  });
  const needed = good.indexOf(true) + 1;
  if (!needed) throw new Error("COBYLA did not reach the target.");

  const { samples } = await minimize(options);
  const [ours, theirs] = [
    await time(() => minimize(options), 500),
    await time(() => cobyla(needed), 500),
  ];
  console.log(
    `nonconvex-qcqp to 1e-5: auto ${ours.toFixed(3)} ms (${samples} samples), COBYLA of nlopt-js ` +
      `${theirs.toFixed(3)} ms (${needed} samples): ${(theirs / ours).toFixed(2)} times as fast`,
  );
}

async function againstCobyqa(folder) {
  const { compile } = await import(pathToFileURL(join(folder, "score.mjs")));
  const file = join(folder, "problems.json");
  const output = execFileSync("python3", ["benches/cobyqa.py", file], { encoding: "utf8" });
  const theirs = JSON.parse(output);
  const ours = [];
  for (const { start, lower, upper, ...problem } of JSON.parse(readFileSync(file, "utf8"))) {
    const [f, limits] = [compile(problem.objective), problem.constraints.map(compile)];
    const answers = [];
    const { samples } = await minimize({
      ...{ start, lower, upper },
      evaluate: (x) => {
        answers.push({ objective: f(x), constraints: limits.map((g) => g(x)) });
        return answers.at(-1);
      },
    });
    // A run is deterministic, so replaying its answers leaves the solver's time alone.
    const replay = (k = 0) => minimize({ start, lower, upper, evaluate: () => answers[k++] });
    ours.push((await time(replay, 10)) / samples);
  }
  const mean = (values) =>
    Math.exp(values.reduce((sum, v) => sum + Math.log(v), 0) / values.length);
  console.log(
    `Per sample on the suite (geometric mean): auto ${(1000 * mean(ours)).toFixed(1)} µs, SciPy's ` +
      `COBYQA ${(1000 * mean(theirs)).toFixed(0)} µs: ${(mean(theirs) / mean(ours)).toFixed(0)} times less`,
  );
}

/** A bowl whose lowest point lies outside five balls per variable, each over three variables. */
async function growth(size) {
  const wave = (k) => Math.sin(12.9898 * k);
  const ball = (x, i) =>
    [0, 1, 2].reduce(
      (sum, k) => sum + (x[(i + k * (1 + (i % 7))) % size] - 0.5 * wave(3 * i + k)) ** 2,
      -1,
    );
  let inside = 0;
  const evaluate = (x) => {
    const began = performance.now();
    const objective = x.reduce((sum, value, j) => sum + (value - 2 * wave(j + 0.5)) ** 2, 0);
    const constraints = Array.from({ length: 5 * size }, (_, i) => ball(x, i));
    inside += performance.now() - began;
    return { objective, constraints };
  };
  const [start, lower, upper] = [0, -2, 2].map((value) => Array(size).fill(value));
  const began = now();
  const result = await minimize({ start, lower, upper, evaluate, smoothness: 2, lipschitz: 200 });
  const { status, samples, iterations, unsafeSamples } = result;
  const spent = now() - began - inside;
  console.log(
    `${size} variables, ${5 * size} constraints: ${status} after ${samples} samples, ${unsafeSamples} unsafe; ` +
      `${(spent / iterations).toFixed(1)} ms per iteration, ${(spent / samples).toFixed(3)} ms per sample; ` +
      `process peak ${(process.resourceUsage().maxRSS / 1024).toFixed(0)} MB`,
  );
}

await againstCobyla();
for (const size of [20, 200]) await growth(size);
const suite = resolve(process.env.SUITE ?? "../shared/suite");
if (existsSync(join(suite, "score.mjs"))) await againstCobyqa(suite);
else console.log("COBYQA is skipped. Set SUITE to the folder that holds problems.json.");
