import assert from "node:assert/strict";
import { existsSync, readFileSync } from "node:fs";
import { test } from "node:test";
import { createSession, example, loadPowerGrid, minimize, restoreSession } from "safestep";

const FEATURES = readFileSync(new URL("../grid/features.m", import.meta.url), "utf8");

/** Runs a method, and checks every sample against the grid itself. */
async function watched(problem, options) {
  const costs = [];
  const onSample = ({ x }) => {
    const { objective, constraints } = problem.evaluate(x);
    assert.ok(constraints.every((value) => value <= 0));
    costs.push(objective);
  };
  const result = await minimize({ problem, onSample, ...options });
  assert.notEqual(result.status, "failed", result.message);
  assert.deepEqual([result.unsafeSamples, result.guarantee], [0, "estimated"]);
  return { result, costs };
}

test("the 30-bus grid has its reference starts, names and units", async () => {
  const grid = await example("power-grid-30");
  assert.equal(grid.evaluate(grid.start).objective.toFixed(4), "872.5394");
  assert.equal(grid.variables[0], "generator 2 (bus 2) output");
  const line = grid.constraintNames.indexOf("line 1–2 loading at bus 1");
  assert.deepEqual(grid.units.constraints[line], { symbol: "MVA", factor: 100 });
  const { generators } = grid.operatingPoint(grid.start);
  assert.deepEqual([generators[0].isSlack, generators[1].output], [true, 60]);
  assert.equal(grid.operatingPoint(grid.start.map(() => 50)), null);

  const relaxed = await example("power-grid-30", { limits: "relaxed" });
  assert.equal(relaxed.evaluate(relaxed.start).objective.toFixed(4), "873.5053");
  await assert.rejects(example("power-grid-30", { limits: "loose" }), /"true" or "relaxed"/);
  await assert.rejects(example("power-grid-30", { relaxed: true }), /only "limits"/);
});

test("auto reaches the 30-bus optima in few samples", async () => {
  const { result, costs } = await watched(await example("power-grid-30"));
  assert.deepEqual([result.status, result.objective.toFixed(4)], ["converged", "803.1273"]);
  assert.ok(Math.min(...costs.slice(0, 150)) < 1.001 * 803.1273);
  assert.ok(Math.min(...costs.slice(0, 300)) < 1.0001 * 803.1273);
  const relaxed = await watched(await example("power-grid-30", { limits: "relaxed" }));
  assert.equal(relaxed.result.objective.toFixed(4), "800.1418");
});

for (const method of ["szo-lp", "szo-qq", "e-sls", "lb-sgd"]) {
  test(`${method} safely brings the 30-bus grid below 810`, async () => {
    const { result } = await watched(await example("power-grid-30"), { method, target: 810 });
    assert.equal(result.status, "target");
  });
}

test("a grid's noise is simulated, unless the caller measures", async () => {
  const grid = await example("power-grid-30");
  const options = { method: "n-sls", noise: 1e-5, maxSamples: 1500 };
  const { result } = await watched(grid, options);
  assert.ok(grid.evaluate(result.x).objective < 830);

  const exact = grid.evaluate(grid.start).objective;
  const firstReading = async (more) =>
    (await minimize({ ...grid, ...options, maxSamples: 1, ...more })).objective;
  assert.notEqual(await firstReading(), exact);
  assert.equal(await firstReading({ evaluate: (x) => grid.evaluate(x) }), exact);
});

test("the guarantee rises only if both constants are the caller's", async () => {
  const problem = await example("power-grid-30");
  const options = { problem, method: "szo-qq", maxSamples: 30, lipschitz: 1e4 };
  assert.equal((await minimize(options)).guarantee, "estimated");
  assert.equal((await minimize({ ...options, smoothness: 1e5 })).guarantee, "given-constants");
});

test("a session on a grid, saved halfway, ends as minimize does", async () => {
  const options = { problem: await example("power-grid-30"), method: "e-sls", maxSamples: 60 };
  let session = await createSession(options);
  for (let k = 0; k < 60; k++) {
    if (k === 30) session = await restoreSession(session.save());
    session.tell(options.problem.evaluate(session.ask()));
  }
  assert.deepEqual(session.result(), await minimize(options));
});

test("a file gives the same problem as text and as bytes", async () => {
  const expected = await loadPowerGrid(FEATURES);
  assert.match(expected.notes.join(" "), /operating point is safe.*estimated/);
  const utf16 = Buffer.from(`\ufeff${FEATURES.replaceAll("\n", "\r\n")}`, "utf16le");
  for (const file of [utf16, new TextEncoder().encode(FEATURES).buffer]) {
    const grid = await loadPowerGrid(file);
    assert.deepEqual(grid.evaluate(grid.start), expected.evaluate(expected.start));
  }
});

test("bad files are refused by cause and place", async () => {
  const line = FEATURES.split("\n").length;
  await assert.rejects(loadPowerGrid(`${FEATURES}mpc.bus(:, 3) = 0;`), { line, column: 1 });
  await assert.rejects(loadPowerGrid("grids/case9.m"), /not its name/);
  await assert.rejects(loadPowerGrid(), /text or the bytes/);
  await assert.rejects(loadPowerGrid(new Uint8Array(5e7)), /limit of 8 MB/);
});

const OPTIMA = { case5_pjm: 17552, case14_ieee: 2178.1, case57_ieee: 37589, case118_ieee: 97214 };
for (const [name, optimum] of Object.entries(OPTIMA)) {
  const path = new URL(`../../../shared/grids/pglib_opf_${name}.m`, import.meta.url);
  const skip = !existsSync(path) && "the Power Grid Library's file is absent";
  test(`${name} safely comes within 0.1% of its published optimum`, { skip }, async () => {
    const grid = await loadPowerGrid(readFileSync(path));
    const { result } = await watched(grid, { target: 1.001 * optimum });
    assert.equal(result.status, "target");
  });
}
