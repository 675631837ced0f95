// Known limits, ramps, log scales and drift, as JavaScript passes them on. tests/methods/ has the rest.
import assert from "node:assert/strict";
import { test } from "node:test";
import { createSession, example, minimize, parseProblem, restoreSession } from "safestep";

test("a recipe keeps its equality and its largest move", async () => {
  const points = [];
  const result = await minimize({
    start: [0.5, 0.5, 0],
    lower: [0, 0, 0],
    variables: ["resin", "filler", "solvent"],
    known: ["resin + filler + solvent = 1", "solvent <= 0.4*resin"],
    maxStep: 0.05,
    maximize: true,
    evaluate: (x) => ({ objective: x[2], constraints: [0.3 - x[1]] }),
    onSample: ({ x }) => points.push(x),
  });
  assert.ok(Math.abs(result.objective - 0.2) < 1e-5, result.message);
  assert.equal(result.constraints.length, 1);
  for (const [k, [resin, filler, solvent]] of points.entries()) {
    assert.ok(Math.abs(resin + filler + solvent - 1) < 1e-14 && solvent <= 0.4 * resin);
    assert.ok(k === 0 || points[k].every((value, j) => Math.abs(value - points[k - 1][j]) <= 0.05));
  }
});

test("one flag or number stands for every variable, and null for no limit", async () => {
  const evaluate = (x) => ({ objective: Math.log(x[0] / 1e5) ** 2 + Math.log(x[1]) ** 2 });
  const result = await minimize({
    start: [1e-3, 2],
    logScale: true,
    maxStep: [null, 0.5],
    evaluate,
  });
  assert.ok(result.objective < 1e-6 && result.samples < 100, result.message);
});

test("options of the wrong type are named", async () => {
  for (const [name, value] of Object.entries({
    known: "x1 <= 1",
    logScale: [1],
    track: 1,
    drift: "fast",
  })) {
    await assert.rejects(
      createSession({ start: [1], [name]: value }),
      new RegExp(`"${name}" must be`),
    );
  }
});

test("a session under drift keeps its times, and its forecasts say how long they hold", async () => {
  const options = {
    start: [0],
    lipschitz: 1,
    smoothness: 0,
    noise: 0,
    drift: [0, 0.001],
    track: true,
  };
  const session = await createSession(options);
  for (let time = 100; time < 200; time += 10) {
    const [x] = session.ask();
    assert.ok(time === 100 || session.forecast().holdsFor > 0);
    session.tell({ objective: -x, constraints: [x - 1 + 0.001 * (time - 100)], time });
  }
  const restored = await restoreSession(session.save());
  assert.equal(JSON.parse(session.save()).version, 2);
  assert.deepEqual([restored.ask(), restored.result()], [session.ask(), session.result()]);
  assert.deepEqual(
    [restored.result().guarantee, restored.result().unsafeSamples],
    ["given-constants", 0],
  );
});

test("problem text has known limits in a session too", async () => {
  const problem = await parseProblem("var a = 1; var b = 1; maximize a; a + b = 2; known a <= 1.5");
  const session = await createSession({ problem });
  for (let x = session.ask(); x; x = session.ask())
    session.tell({ objective: x[0], constraints: [] });
  const restored = await restoreSession(session.save());
  assert.ok(Math.abs(restored.result().x[1] - 0.5) < 1e-6);
});

test("no sample of the example whose limits move is unsafe at its own time", async () => {
  const [problem, margins] = [await example("moving-limits"), []];
  const onSample = ({ x }) =>
    margins.push(-Math.max(...problem.evaluateAt(x, margins.length).constraints));
  await minimize({ problem, maxSamples: 600, onSample });
  assert.equal(margins.length, 600);
  assert.ok(Math.min(...margins) >= 0 && Math.min(...margins.slice(-50)) < 0.15);
});
