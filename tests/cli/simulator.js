// A simulator for the tests. It logs each question, and misbehaves at the samples it is told to.
import { appendFileSync } from "node:fs";
import { createInterface } from "node:readline";

const [log, ...rules] = process.argv.slice(2);
const faults = Object.fromEntries(rules.map((rule) => rule.split("=")));

for await (const line of createInterface({ input: process.stdin })) {
  appendFileSync(log, `${JSON.stringify({ ...JSON.parse(line), pid: process.pid })}\n`);
  const { x, sample } = JSON.parse(line);
  const [[a, b], fault] = [x, faults[sample]];
  console.log("converged in 3 sweeps");
  if (fault === "crash") process.exit(3);
  else if (fault === "hang") await new Promise((resolve) => setTimeout(resolve, 60_000));
  else if (fault === "nan") console.log('{"objective": NaN, "constraints": [-1, -Infinity, -1]}');
  else if (fault === "short") console.log('{"objective": 1, "constraints": [-1]}');
  else
    console.log(
      JSON.stringify({ objective: 0.1 * a * a + b, constraints: [-a, b - 1, a * a - b] }),
    );
}
