import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { loadPowerGrid, minimize } from "safestep";
import { findOnPath, installDebianPackages, root } from "../../scripts/shell.js";

const folder = mkdtempSync(join(tmpdir(), "safestep cli "));
after(() => rmSync(folder, { recursive: true }));

const TEXT = `# Température
var a = 0.9
var b = 0.9
minimize 0.1*a*a + b
subject to
  wall: -a <= 0
  b - 1 <= 0
  a*a - b <= 0
lipschitz 5
smoothness 3
`;
const write = (name, content) => writeFileSync(join(folder, name), content);
const read = (name) => readFileSync(join(folder, name), "utf8");
const asked = (log) => read(log).trim().split("\n").map(JSON.parse);
write("bowl.txt", TEXT);

function start(...args) {
  const child = spawn(process.execPath, [join(root, "dist/cli/main.js"), ...args], { cwd: folder });
  const output = { stdout: "", stderr: "" };
  for (const name of Object.keys(output)) child[name].on("data", (text) => (output[name] += text));
  return { child, ended: once(child, "close").then(([code]) => ({ code, ...output })) };
}

const run = (...args) => start(...args).ended;

/** The arguments for ten samples of the test's simulator. */
function simulated(log, faults = "") {
  const command = `"${process.execPath}" "${join(root, "tests/cli/simulator.js")}" ${log} ${faults}`;
  return ["solve", "bowl.txt", "--json", "--max-samples", "10", "--command", command];
}

async function untilAsked(log, count) {
  while (!existsSync(join(folder, log)) || read(log).split("\n").length <= count) await sleep(10);
}

test("solve prints what minimize finds, however the file was saved", async () => {
  const expected = await minimize({ problem: TEXT, method: "szo-qq", settings: { eta: 0.1 } });
  write("wide.txt", Buffer.from(`\ufeff${TEXT.replaceAll("\n", "\r\n")}`, "utf16le"));
  write("latin.txt", Buffer.from(TEXT, "latin1"));
  for (const file of ["bowl.txt", "wide.txt", "latin.txt"]) {
    const flags = ["--method", "szo-qq", "--setting", "eta=0.1", "--target", "-1", "--json"];
    const { code, stdout } = await run("solve", file, ...flags);
    assert.deepEqual([code, JSON.parse(stdout)], [0, expected]);
  }
  const { child, ended } = start("solve", "-");
  child.stdin.end(TEXT);
  assert.match((await ended).stdout, /status +converged\n[\s\S]*, 0 unsafe\n[\s\S]* {2}wall /);
});

test("solve knows a MATPOWER case by its name or by its text", async () => {
  const text = readFileSync(join(root, "tests/grid/features.m"), "utf8");
  const expected = await minimize({ problem: await loadPowerGrid(text), maxSamples: 40 });
  for (const file of ["case.m", "case.txt"]) {
    write(file, text);
    const { code, stdout } = await run("solve", file, "--json", "--max-samples", "40");
    assert.deepEqual([code, JSON.parse(stdout)], [0, expected]);
  }
});

test("exit codes tell an unsafe start from bad input, whose cause is named", async () => {
  write("unsafe.txt", TEXT.replace("b = 0.9", "b = 2"));
  write("typo.txt", TEXT.replace("+ b", "+ c"));
  write("setup.json", '{ "start": [1] }');
  assert.equal((await run("solve", "unsafe.txt")).code, 1);
  for (const [args, cause] of [
    ["solve typo.txt", /typo.txt: Line 4, column 20/],
    ["solve absent.txt", /absent.txt: There is no such file/],
    ["solve setup.json", /no formulas/],
    ["solve", /takes one file/],
    ["bowl.txt", /safestep solve FILE/],
    ["solve bowl.txt --method szo", /There is no method "szo"/],
    ["solve bowl.txt --jsn", /'--jsn'. See safestep --help/],
    ["solve bowl.txt --max-samples 1.5", /must be a whole number/],
    ["solve bowl.txt --state s.json", /--state needs --command/],
    ["solve bowl.txt --command exit --state no/s.json", /no such file or folder/],
    ["solve bowl.txt --command exit --state bowl.txt", /not a saved safestep session/],
  ]) {
    const { code, stdout, stderr } = await run(...args.split(" "));
    assert.deepEqual([code, stdout], [2, ""], args);
    assert.match(stderr, cause);
  }
  assert.equal(read("bowl.txt"), TEXT);
});

test("a run that is killed resumes, and ends as one that never was", async () => {
  const whole = await run(...simulated("whole.log"), "--keep-alive");
  const questions = asked("whole.log");
  assert.equal(new Set(questions.map(({ pid }) => pid)).size, 1);
  assert.deepEqual(questions[0].variables, { a: 0.9, b: 0.9 });

  const { child } = start(...simulated("cut.log", "5=hang"), "--state", "cut.json");
  await untilAsked("cut.log", 5);
  child.kill("SIGKILL");
  process.kill(asked("cut.log")[4].pid);
  const resumed = await run(...simulated("cut.log"), "--state", "cut.json");
  assert.deepEqual([resumed.code, resumed.stdout], [0, whole.stdout]);
  const points = (list) => list.map(({ x }) => x);
  assert.deepEqual(points(asked("cut.log").toSpliced(4, 1)), points(questions));

  const longer = await run(...simulated("cut.log"), "--state", "cut.json", "--max-samples", "12");
  assert.deepEqual([JSON.parse(longer.stdout).samples, asked("cut.log").length], [12, 13]);
  const saved = read("cut.json");
  const other = await run(...simulated("cut.log"), "--state", "cut.json", "--seed", "4");
  assert.match(other.stderr, /began with another "seed"/);
  assert.deepEqual([other.code, read("cut.json")], [2, saved]);
});

test("a crash, a time-out or a NaN is a failed sample, and the run goes on", async () => {
  const flags = ["--keep-alive", "--timeout", "4"];
  const { code, stdout, stderr } = await run(
    ...simulated("f.log", "2=crash 4=hang 6=nan"),
    ...flags,
  );
  const { samples, failedSamples } = JSON.parse(stdout);
  assert.deepEqual([code, samples, failedSamples], [0, 10, 3]);
  assert.match(stderr, /exited with code 3[\s\S]*no answer in 4 s/);
});

test("a broken simulator stops the run, which goes on once it is mended", async () => {
  for (const [faults, cause, samples] of [
    ["1=crash", /exited with code 3/, 0],
    ["2=short", /has 1 value, but the problem has 3/, 1],
    ["3=crash 4=crash 5=crash", /The same command resumes from broken.json/, 4],
  ]) {
    const { code, stdout } = await run(...simulated("b.log", faults), "--state", "broken.json");
    const result = JSON.parse(stdout);
    assert.deepEqual([code, result.status, result.samples], [1, "failed", samples]);
    assert.match(result.message, cause);
  }
  const mended = await run(...simulated("b.log"), "--state", "broken.json", "--keep-alive");
  assert.deepEqual([mended.code, JSON.parse(mended.stdout).samples], [0, 10]);
});

test("Ctrl-C stops the simulator and prints the best point so far", async () => {
  const { child, ended } = start(...simulated("c.log", "3=hang"));
  await untilAsked("c.log", 3);
  child.kill("SIGINT");
  const { code, stdout } = await ended;
  assert.deepEqual(
    [code, JSON.parse(stdout).status, JSON.parse(stdout).samples],
    [130, "cancelled", 2],
  );
});

test("the Python simulator of the docs is tuned within its limits", async () => {
  if (!findOnPath("python3")) installDebianPackages(["python3"], "A test needs Python.");
  const [setup, script] = ["tank.json", "simulator.py"].map((f) => join(root, "docs/examples", f));
  const { stdout } = await run("solve", setup, "--json", "--command", `python3 "${script}"`);
  const { objective, unsafeSamples } = JSON.parse(stdout);
  assert.ok(objective < 1.5 && unsafeSamples === 0, stdout);
});
