// Time and memory as problems and runs grow. Each row has a process of its own, for its peak memory.
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { minimize } from "../dist/package/index.js";
import { now } from "./clock.js";

const JOBS = {
  /** The same 1.2 seconds of driving, in more steps. */
  horizon(steps) {
    const text = readFileSync("www/examples/navigation.txt", "utf8");
    const problem = text
      .replace(/param T = \d+/, `param T = ${steps}`)
      .replace(/param dt = [\d.]+/, `param dt = ${1.2 / steps}`);
    return { problem, method: "ss-qcqp-as", maxSamples: 60 };
  },
  /** Noise keeps the method from ever finishing. */
  samples(maxSamples) {
    const problem = readFileSync("www/examples/line-search-1.txt", "utf8");
    return { problem, method: "n-sls", noise: 0.01, settings: { repeats: 1e4 }, maxSamples };
  },
};

const [job, size] = process.argv.slice(2);
if (job) {
  // The first run also compiles the module.
  await minimize(JOBS[job](job === "horizon" ? 40 : 1e4));
  const began = now();
  const { x, samples, iterations } = await minimize(JOBS[job](Number(size)));
  const spent = now() - began;
  const figures = [
    spent / iterations,
    (1000 * spent) / samples,
    process.resourceUsage().maxRSS / 1024,
  ];
  const cells = [
    `${job} ${size}`,
    x.length,
    samples,
    iterations,
    ...figures.map((f) => f.toFixed(1)),
  ];
  console.log(`| ${cells.join(" | ")} |`);
} else {
  console.log(
    "| Run | Variables | Samples | Iterations | ms per iteration | µs per sample | Process peak, MB |",
  );
  console.log("| --- | --: | --: | --: | --: | --: | --: |");
  for (const row of ["horizon 40", "horizon 400", "samples 100000", "samples 1000000"]) {
    execFileSync(process.execPath, [process.argv[1], ...row.split(" ")], { stdio: "inherit" });
  }
}
