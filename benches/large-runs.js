// Runs of `auto` that are long enough to wait for, beside the first release. Times are processor times.
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import * as current from "../dist/package/index.js";
import { controllers } from "../tests/package/controllers.js";
import { now } from "./clock.js";

const released = await import(pathToFileURL(join(process.env.RELEASED, "dist/package/index.js")));

async function timed({ minimize }, options) {
  const began = now();
  return { ...(await minimize(options)), seconds: (now() - began) / 1000 };
}

async function compare(name, optionsFor) {
  const runs = [];
  for (const build of [current, released]) runs.push(await timed(build, await optionsFor(build)));
  const cells = runs.flatMap(({ status, objective, samples, unsafeSamples, seconds }) => [
    `${status} at ${objective.toPrecision(7)}`,
    `${samples} (${unsafeSamples} unsafe)`,
    seconds.toFixed(2),
  ]);
  const ratio = (runs[1].seconds / runs[0].seconds).toFixed(1);
  console.log(`| ${[name, ...cells, ratio].join(" | ")} |`);
}

console.log("| Run | End | Samples | Seconds | First release | Samples | Seconds | Ratio |");
console.log("| --- | --- | --: | --: | --- | --: | --: | --: |");
// Only this first row pays for compiling the modules.
const [[firstName, firstText]] = Object.entries(controllers);
await compare(`${firstName}, first run`, () => ({ problem: firstText }));
for (const [name, problem] of Object.entries(controllers)) await compare(name, () => ({ problem }));
for (const path of process.argv.slice(2).filter(existsSync)) {
  const file = readFileSync(path, "utf8");
  await compare(path.match(/case\w+/)[0], async (build) => ({
    problem: await build.loadPowerGrid(file),
  }));
}
