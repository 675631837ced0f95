// The navigation example in the build that we ship, beside the native tools of its paper.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync } from "node:fs";
import { minimize } from "../dist/package/index.js";
import { now, time } from "./clock.js";

const problem = readFileSync("www/examples/navigation.txt", "utf8");
const script = process.env.NAVIGATION_PEERS ?? "../shared/navigation_peers.py";

// Each target has a process of its own. Its first run also loads and compiles the module, partly on
// other threads, so that one is timed by the clock too.
if (process.argv[2]) {
  const target = Number(process.argv[2]);
  const solve = () => minimize({ problem, method: "ss-qcqp-as", target });
  const [began, beganByClock] = [now(), performance.now()];
  const { status, iterations } = await solve();
  const first = [performance.now() - beganByClock, now() - began];
  if (status !== "target") throw new Error(`The run to ${target} ended as ${status}.`);
  console.log(
    JSON.stringify([iterations, ...[...first, await time(solve)].map((ms) => ms / 1000)]),
  );
  process.exit();
}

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

const RUNS = "First by the clock | First | Warm";
console.log("Seconds, and then the peer's time over each of ours.\n");
console.log(`| To cost | Iterations | ${RUNS} | Peer | Its cost | Its seconds | ${RUNS} |`);
console.log("| --: | --: | --: | --: | --: | --- | --: | --: | --: | --: | --: |");
for (const [target, name] of [
  [1950, "ss-qcqp-as"],
  [2410, "ipopt"],
]) {
  const [iterations, ...ours] = JSON.parse(
    execFileSync(process.execPath, [process.argv[1], target]),
  );
  const theirs = peer(name);
  const beside = theirs
    ? [theirs.cost, theirs.seconds, ...ours.map((seconds) => theirs.seconds / seconds)]
    : [];
  const cells = [...ours.map((s) => s.toFixed(3)), name, ...beside.map((f) => f.toFixed(1))];
  console.log(`| ${[target, iterations, ...cells].join(" | ")} |`);
}
if (!existsSync(script))
  console.log("The peers are skipped. Set NAVIGATION_PEERS to their script.");
