import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import {
  existsSync,
  lstatSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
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
  write("nan.json", '{\n "start": [1,\n   NaN]}');
  write("comma.json", '{"variables": ["a\\"]"], "start": [1],\r\n}');
  write("setup.json", '{ "start": [1] }');
  assert.equal((await run("solve", "unsafe.txt")).code, 1);
  for (const [args, cause] of [
    ["solve typo.txt", /typo.txt: Line 4, column 20/],
    ["solve absent.txt", /absent.txt: There is no such file/],
    ["solve setup.json", /no formulas/],
    ["solve nan.json", /Line 3, column 4: Expected a value, but found "NaN.*no NaN/],
    ["solve comma.json", /Line 2, column 1: Expected a name in quotes/],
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

write(
  "rig.sh",
  `trap 'sleep 0.3; echo off >> $1; exit 1' INT TERM
   read line; echo on >> $1; while :; do sleep 0.05; done`,
);

test("a driver cleans up on Ctrl-C, even a repeated one, before the last command runs", async () => {
  const flags = ["--command", "sh rig.sh int.log; true", "--on-exit", "cat >> int.log"];
  const { child, ended } = start("solve", "bowl.txt", ...flags);
  await untilAsked("int.log", 1);
  child.kill("SIGINT");
  await sleep(100);
  child.kill("SIGINT");
  assert.equal((await ended).code, 130);
  const last = { x: [0.9, 0.9], variables: { a: 0.9, b: 0.9 }, status: "cancelled" };
  assert.equal(read("int.log"), `on\noff\n${JSON.stringify(last)}\n`);
});

test("a time-out signals a driver, and kills one that outlasts the grace period", async () => {
  await run("solve", "bowl.txt", "--command", "sh rig.sh late.log", "--timeout", "1");
  assert.equal(read("late.log"), "on\noff\n");
  const deaf = ["--command", "trap '' TERM; sleep 600", "--timeout", "0.5", "--grace", "0.2"];
  const { code, stderr } = await run("solve", "bowl.txt", ...deaf);
  assert.equal(code, 1);
  assert.match(stderr, /still running after 0.2 s, and was killed/);
});

test("the last command gets the result, and its failure fails the run", async () => {
  const { code, stdout } = await run(...simulated("e.log"), "--on-exit", "cat > end.json; exit 4");
  const { x, message } = JSON.parse(stdout);
  assert.deepEqual([code, JSON.parse(read("end.json")).x], [1, x]);
  assert.match(message, /--on-exit exited with code 4/);
});

test("a helper that outlives the driver holds up neither an answer nor a crash", async (t) => {
  t.after(() => asked("helpers.log").map((pid) => process.kill(pid)));
  const helper = "sleep 600 2>&1 & echo $! >> helpers.log";
  const answer = `printf '{"objective": 1, "constraints": [-1, -1, -1]}'`;
  const flags = ["solve", "bowl.txt", "--json", "--max-samples", "2", "--command"];
  assert.equal(JSON.parse((await run(...flags, `${helper}; ${answer}`)).stdout).samples, 2);
  assert.match((await run(...flags, `${helper}; exit 3`)).stdout, /exited with code 3/);
});

test("a busy state file is tried again, and a link to it stays a link", async () => {
  write(
    "busy.cjs",
    `const fs = require("fs"), rename = fs.renameSync;
     let calls = 0;
     fs.renameSync = (from, to) => {
       if (++calls % 3) throw Object.assign(new Error("busy"), { code: "EBUSY" });
       rename(from, to);
     };`,
  );
  symlinkSync("kept.json", join(folder, "link.json"));
  const args = [...simulated("l.log"), "--keep-alive", "--state", "link.json"];
  const main = join(root, "dist/cli/main.js");
  const child = spawn(process.execPath, ["-r", "./busy.cjs", main, ...args], {
    cwd: folder,
    stdio: "ignore",
  });
  assert.deepEqual(await once(child, "close"), [0, null]);
  assert.ok(lstatSync(join(folder, "link.json")).isSymbolicLink());
  assert.equal(JSON.parse(read("kept.json")).log.length, 10);
});

test("a grid with nothing to vary shows its power flow, with no sample", async () => {
  const text = readFileSync(join(root, "tests/grid/feeder.m"), "utf8");
  write("feeder.m", text);
  const { code, stdout } = await run("solve", "feeder.m");
  assert.equal(code, 0);
  assert.match(stdout, /keeps every limit[\s\S]*0, 0 unsafe[\s\S]*bus 2 +0\.941/);
  const sagging = await minimize({
    problem: await loadPowerGrid(text.replace("1.1 0.9", "1.1 0.95")),
  });
  assert.deepEqual(
    [sagging.status, sagging.samples, sagging.unsafeSamples],
    ["unsafe-start", 0, 0],
  );
});

test("the Python simulator of the docs is tuned within its limits", async () => {
  if (!findOnPath("python3")) installDebianPackages(["python3"], "A test needs Python.");
  const [setup, script] = ["tank.json", "simulator.py"].map((f) => join(root, "docs/examples", f));
  const { stdout } = await run("solve", setup, "--json", "--command", `python3 "${script}"`);
  const { objective, unsafeSamples } = JSON.parse(stdout);
  assert.ok(objective < 1.5 && unsafeSamples === 0, stdout);
});
