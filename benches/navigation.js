// The navigation example in the build that we ship, beside the native tools of its paper.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { minimize } from "../dist/package/index.js";
import { time } from "./clock.js";

const problem = readFileSync("www/examples/navigation.txt", "utf8");
const script = process.env.NAVIGATION_PEERS ?? "../shared/navigation_peers.py";

/** The script leaves out building its model. Its clock is swapped for processor time, like ours. */
function peer(name) {
  if (!existsSync(script)) return undefined;
  const launch = [
    "import runpy, sys, time",
    "time.perf_counter = time.process_time",
    "sys.argv.pop(0)",
    "runpy.run_path(sys.argv[0], run_name='__main__')",
  ].join("; ");
  const env = { ...process.env, OMP_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1" };
  return JSON.parse(execFileSync("python3", ["-c", launch, script, name], { env }));
}

console.log("| To cost | Iterations | Seconds | Peer | Its cost | Its seconds | Ratio |");
console.log("| --: | --: | --: | --- | --: | --: | --: |");
for (const [target, name] of [
  [1950, "ss-qcqp-as"],
  [2410, "ipopt"],
]) {
  const solve = () => minimize({ problem, method: "ss-qcqp-as", target });
  const { status, iterations } = await solve();
  if (status !== "target") throw new Error(`The run to ${target} ended as ${status}.`);
  const [ours, theirs] = [(await time(solve)) / 1000, peer(name)];
  const beside = theirs
    ? [theirs.cost.toFixed(1), theirs.seconds.toFixed(2), (theirs.seconds / ours).toFixed(1)]
    : ["", "", ""];
  console.log(`| ${[target, iterations, ours.toFixed(3), name, ...beside].join(" | ")} |`);
}
if (!existsSync(script))
  console.log("The peers are skipped. Set NAVIGATION_PEERS to their script.");
