import assert from "node:assert/strict";
import { test } from "node:test";
import { example, methods, minimize, parseProblem } from "safestep";

const bowl = ([a, b]) => ({ objective: 0.1 * a * a + b, constraints: [-a, b - 1, a * a - b] });
const thesis = { start: [0.9, 0.9], evaluate: bowl, lipschitz: 5, smoothness: 3, method: "szo-qq" };

test("solves a black box, async or not, without one unsafe sample", async () => {
  const seen = [];
  const result = await minimize({ ...thesis, onSample: (sample) => seen.push(sample) });
  assert.equal(result.status, "converged");
  assert.equal(result.guarantee, "given-constants");
  assert.ok(result.objective < 1e-5 && result.kktResidual <= 1e-2);
  assert.equal(seen.length, result.samples);
  assert.ok(seen.every(({ x }) => bowl(x).constraints.every((g) => g <= 0)));
  assert.deepEqual(await minimize({ ...thesis, evaluate: async (x) => bowl(x) }), result);
});

test("text, a Problem and a spread Problem give the same run, also under maximize", async () => {
  const text = "var x = 0\nmaximize 4x - x^2\nsubject to cap: x <= 1\nlipschitz 5\nsmoothness 2";
  const problem = await parseProblem(text);
  assert.deepEqual([problem.variables, problem.constraintNames], [["x"], ["cap"]]);
  assert.deepEqual([problem.start, problem.lower, problem.upper], [[0], [-Infinity], [Infinity]]);
  assert.deepEqual(problem.evaluate([3]), { objective: 3, constraints: [2] });

  const method = "szo-qq";
  const result = await minimize({ problem: text, method });
  assert.ok(Math.abs(result.objective - 3) < 1e-3 && Math.abs(result.multipliers[0] - 2) < 1e-2);
  const wrapped = { ...problem, evaluate: (x) => problem.evaluate(x) };
  for (const options of [{ problem }, { ...problem }, { problem: wrapped }]) {
    assert.deepEqual(await minimize({ ...options, method }), result);
  }
  const reached = await minimize({ problem, method, start: [-1], target: 2 });
  assert.ok(reached.status === "target" && reached.objective >= 2);
});

test("an exception ends the run with the best point so far", async () => {
  let calls = 0;
  const evaluate = (x) => {
    if (++calls > 20) throw new Error("the furnace is offline");
    return bowl(x);
  };
  const result = await minimize({ ...thesis, evaluate });
  assert.deepEqual([result.status, result.samples, result.failedSamples], ["failed", 21, 1]);
  assert.match(result.message, /furnace is offline/);
  assert.ok(result.objective === bowl(result.x).objective && result.objective < 0.98);
});

test("a timer can abort a run that never awaits anything", async () => {
  const result = await minimize({
    start: [0],
    evaluate: ([x]) => ({ objective: x }),
    smoothness: 1,
    method: "szo-qq",
    maxSamples: Infinity,
    signal: AbortSignal.timeout(20),
  });
  assert.equal(result.status, "cancelled");
});

test("a callback may change the point it is given", async () => {
  const evaluate = (x) => {
    const values = bowl(x);
    x.fill(99);
    return values;
  };
  assert.deepEqual(await minimize({ ...thesis, evaluate }), await minimize(thesis));
});

test("bad input rejects with its cause, and the module goes on working", async () => {
  for (const [change, cause] of [
    [{ maxsamples: 9 }, /Did you mean "maxSamples"/],
    [{ start: [0.9, "0.9"] }, /"start\[1\]" must be a number, but is the text "0.9"/],
    [{ start: undefined }, /Give either "problem"/],
    [{ settings: { eat: 1 } }, /Did you mean "eta"/],
    [{ settings: { mu: "big" } }, /"mu" must be a number/],
    [{ lipschitz: [1, 2] }, /has 2 values but needs 4/],
    [{ smoothness: Number.NaN }, /"smoothness" must be finite/],
    [{ maxSamples: 2.5 }, /"maxSamples" must be a whole number/],
    [{ evaluate: () => 3 }, /must return \{ objective, constraints \}, but returned 3/],
    [{ evaluate: () => ({ objective: 1, constraint: [1] }) }, /"constraint" but no "constraints"/],
  ]) {
    await assert.rejects(minimize({ ...thesis, ...change }), cause);
  }
  await assert.rejects(minimize(), /"options" must be an object/);
  await assert.rejects(example("convex"), /The examples are .*convex-qcqp/);
  assert.equal((await minimize(thesis)).status, "converged");
});

test("a fault in text has its line and column", async () => {
  const text = "var speed = 1\nminimize  sped^2";
  const expected = { name: "Error", line: 2, column: 11, message: /Did you mean "speed"/ };
  await assert.rejects(parseProblem(text), expected);
  await assert.rejects(minimize({ problem: text }), expected);
});

test("the deepest and longest formulas fit WebAssembly's stack", async () => {
  const nested = (depth) => `var x = 1\nminimize ${"sin(".repeat(depth)}x${")".repeat(depth)}`;
  assert.ok((await parseProblem(nested(195))).evaluate([1]).objective > 0);
  await assert.rejects(parseProblem(nested(100_000)), { line: 2 });
  const long = await parseProblem(`var x = 1\nminimize x${" + x".repeat(99_999)}`);
  assert.equal(long.evaluate([1]).objective, 100_000);
});

test("methods lists each method's defaults, which are those it runs with", async () => {
  const { settings } = methods.find(({ name }) => name === "szo-qq");
  const defaults = Object.entries(settings).map(([key, setting]) => [key, setting.default]);
  assert.deepEqual(defaults, Object.entries({ mu: 1e-3, eta: 1e-2, lambda: 1.5, xi: null }));
  const options = { problem: await example("nonconvex-qcqp"), method: "szo-qq" };
  const explicit = await minimize({ ...options, settings: Object.fromEntries(defaults) });
  assert.deepEqual(explicit, await minimize(options));
});
