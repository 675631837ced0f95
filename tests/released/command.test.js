// The command as release 0.1.0 had it, and the state files that it left.
import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { root } from "../../scripts/shell.js";
import { fixture, gap } from "./disc.js";

const SIMULATOR = `"${process.execPath}" "${join(root, "tests/released/simulator.js")}"`;
const folder = mkdtempSync(join(tmpdir(), "safestep-released-"));
after(() => rmSync(folder, { recursive: true }));
for (const name of ["disc.txt", "disc.json", "state-text.json", "state-options.json"]) {
  writeFileSync(join(folder, name), fixture(name));
}

function solve(args, input) {
  const command = [join(root, "dist/cli/main.js"), "solve", "--json", ...args];
  const { status, stdout, stderr } = spawnSync(process.execPath, command, {
    cwd: folder,
    input,
    encoding: "utf8",
  });
  const trials = stderr.match(/sample \d+ is \w+/g) ?? [];
  return { code: status, result: stdout && JSON.parse(stdout), trials };
}

test("flags choose the method and the end", () => {
  const flags = "--method e-sls --setting direction=steepest --seed 1 --max-samples 90 --target 2";
  const { code, result } = solve(["-", ...flags.split(" ")], fixture("disc.txt"));
  assert.deepEqual([code, result.status, result.objective >= 2], [0, "target", true]);
  const measured = solve([
    "disc.json",
    "--command",
    SIMULATOR,
    "--timeout",
    "60",
    "--max-samples",
    "2",
  ]);
  assert.deepEqual(
    [measured.code, measured.result.status, measured.trials.length],
    [0, "budget", 2],
  );
});

test("an unsafe start ends with 1, and bad input with 2", () => {
  assert.equal(solve(["-"], "var x = 2; minimize x; subject to x <= 1").code, 1);
  assert.equal(solve(["-"], "minimize").code, 2);
});

for (const [problem, state, sense] of [
  ["disc.txt", "state-text.json", "maximize"],
  ["disc.json", "state-options.json", "minimize"],
]) {
  test(`${state} is resumed after its five samples, and then left as it is`, () => {
    const args = [problem, "--command", `${SIMULATOR} ${sense}`, "--keep-alive", "--state", state];
    const { code, result, trials } = solve(args);
    assert.deepEqual([code, trials[0], result.samples], [0, "sample 6 is safe", 5 + trials.length]);
    assert.ok(trials.every((trial) => trial.endsWith(" safe")) && gap(result.x) < 1e-4);
    assert.deepEqual(solve(args), { code, result, trials: [] });
  });
}
