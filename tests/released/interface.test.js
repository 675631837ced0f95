// A program written against release 0.1.0, which every later release must pass. It holds what a
// caller can rely on, and not the points asked for or the wording of messages. Add to it, but
// change nothing in it to suit a change in the package.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import {
  createSession,
  example,
  loadPowerGrid,
  methods,
  minimize,
  parseProblem,
  restoreSession,
} from "safestep";
import { BOX, CONSTANTS, disc, fixture, gap, isSafe, withDerivatives } from "./disc.js";

const TEXT = fixture("disc.txt");
const GIVEN = { ...BOX, ...CONSTANTS };

function evaluate(x) {
  assert.ok(isSafe(x), `${x} is unsafe`);
  return disc(x);
}

function assertHas(object, keys) {
  for (const key of keys.split(" ")) assert.notEqual(object[key], undefined, key);
}

async function begun(samples, options = {}) {
  const session = await createSession({ ...GIVEN, ...options });
  for (let k = 0; k < samples; k++) session.tell(disc(session.ask()));
  return session;
}

test("a result has every field, and onSample sees every sample", async () => {
  const seen = [];
  const result = await minimize({
    ...GIVEN,
    evaluate: async (x) => evaluate(x),
    onSample: (sample) => seen.push(sample),
  });
  const { x, objective, constraints, multipliers, constants } = result;
  assert.ok(Array.isArray(x) && gap(x) < 1e-5);
  assert.deepEqual({ objective, constraints }, disc(x));
  assert.deepEqual(
    [result.samples, result.unsafeSamples, result.failedSamples],
    [seen.length, 0, 0],
  );
  assert.ok(result.iterations > 0 && result.iterations < result.samples);
  assert.ok(Math.abs(multipliers[0] - 1) < 1e-2 && Math.abs(multipliers[1]) < 1e-2);
  assert.ok(typeof result.kktResidual === "number" && result.kktResidual < 1e-2);
  assert.deepEqual(
    [result.status, result.guarantee, result.warnings],
    ["converged", "given-constants", []],
  );
  assert.deepEqual(
    [constants.length, constants[1].lipschitz, constants[1].smoothness, constants[1].source],
    [3, 6, 2, "given"],
  );
  assert.match(result.message, /\w/);
  const [first] = seen;
  assert.deepEqual(
    [first.x, first.objective, first.constraints],
    [BOX.start, ...Object.values(disc(BOX.start))],
  );
});

test("bounds may be open or fix a variable, and constants may be listed or unknown", async () => {
  const result = await minimize({
    start: Float64Array.of(0.2, 0.2),
    lower: [0.2, null],
    upper: [0.2, Infinity],
    lipschitz: [null, 6, 1],
    smoothness: [0, null, 0],
    evaluate,
  });
  assert.ok(result.x[0] === 0.2 && Math.abs(result.x[1] - 1.1) < 1e-4);
  assert.deepEqual([result.guarantee, result.constants[1].source], ["estimated", "estimated"]);
});

test("noise is simulated on a problem, by its seed, and dials are kept", async () => {
  const run = async (seed, resolution) => {
    const points = [];
    const options = {
      problem: TEXT,
      noise: [1e-3, 1e-3, 0],
      risk: 0.001,
      maxSamples: 150,
      seed,
      resolution,
    };
    return { ...(await minimize({ ...options, onSample: ({ x }) => points.push(x) })), points };
  };
  const result = await run(1, [0.01, null]);
  assert.ok(gap(result.x) < 0.1 && result.points.every(isSafe));
  assert.equal(result.guarantee, "probable");
  assert.deepEqual(await run(1, [0.01, null]), result);
  assert.notEqual((await run(2, [0.01, null])).objective, result.objective);
  const isOnDial = (value) => Math.abs(100 * value - Math.round(100 * value)) < 1e-9;
  assert.ok(result.points.every(([a]) => isOnDial(a)));
  assert.ok((await run(1, 0.01)).points.flat().every(isOnDial));
});

test("runs end for the reason that they give", async () => {
  const ending = async (options) => {
    const { status, samples } = await minimize({ ...BOX, evaluate, ...options });
    return [status, samples];
  };
  assert.deepEqual(await ending({ maxSamples: 3 }), ["budget", 3]);
  assert.deepEqual(await ending({ target: -0.5 }), ["target", 1]);
  const stop = new AbortController();
  assert.deepEqual(await ending({ signal: stop.signal, onSample: () => stop.abort() }), [
    "cancelled",
    1,
  ]);

  let calls = 0;
  const failed = await minimize({
    ...BOX,
    evaluate: (x) => (++calls < 3 ? disc(x) : assert.fail("offline")),
  });
  assert.ok(failed.status === "failed" && failed.message.includes("offline") && isSafe(failed.x));
  const named = { variables: ["a", "b"], constraintNames: ["rim", "wall"] };
  const unsafe = await minimize({ ...named, start: [1, 1], evaluate: (x) => disc(x) });
  assert.ok(unsafe.status === "unsafe-start" && unsafe.message.includes("rim"));
  await assert.rejects(
    minimize({ ...BOX, variables: ["a", "width"], start: [1, 3], evaluate }),
    /width/,
  );
});

test("null and NaN mark a failed sample, and the run goes on", async () => {
  const lost = [undefined, undefined, null, Number.NaN];
  const result = await minimize({
    ...GIVEN,
    evaluate: (x) => {
      const objective = lost.shift();
      return { ...evaluate(x), ...(objective !== undefined && { objective }) };
    },
  });
  assert.ok(result.failedSamples === 2 && gap(result.x) < 1e-4);
});

test("a constant that is too small is warned of, and lowers the guarantee", async () => {
  const result = await minimize({
    ...BOX,
    lipschitz: 0.01,
    smoothness: 0.01,
    evaluate: (x) => disc(x),
  });
  assert.ok(result.warnings.length > 0 && result.guarantee === "estimated" && isSafe(result.x));
});

test("bad input rejects", async () => {
  for (const bad of [
    { start: [] },
    { lipschitz: -1 },
    { method: "none" },
    { settings: { none: 1 } },
    { risk: 2 },
    { maxSample: 1 },
  ]) {
    await assert.rejects(minimize({ ...BOX, evaluate, ...bad }), Error);
  }
  await assert.rejects(parseProblem("var x = 1\nminimize yy"), { line: 2, column: 10 });
  await assert.rejects(restoreSession("{}"), Error);
});

test("every method is still listed, runs, and takes its settings", async () => {
  for (const { name, guarantee, settings } of JSON.parse(fixture("methods.json"))) {
    const method = methods.find((method) => method.name === name);
    assertHas(method, "title summary needs firstOrder promise");
    assert.equal(method.guarantee, guarantee, name);
    const defaults = {};
    for (const [key, kind] of Object.entries(settings)) {
      const setting = method.settings[key];
      assertHas(setting, "symbol description default");
      if (Array.isArray(kind))
        assert.ok(
          kind.every((choice) => setting.choices.includes(choice)),
          `${name} ${key}`,
        );
      else assert.ok(setting.kind === kind && setting.min < setting.max, `${name} ${key}`);
      defaults[key] = setting.default;
    }
    const result = await minimize({
      problem: TEXT,
      method: name,
      settings: defaults,
      maxSamples: 40,
    });
    assert.ok(result.samples > 1 && isSafe(result.x), name);
  }
});

test("problem text is parsed, solved with a proof, and overridden by options", async () => {
  const problem = await parseProblem(TEXT.split("lipschitz")[0]);
  assert.deepEqual(
    [problem.variables, problem.constraintNames],
    [
      ["a", "b"],
      ["rim", "wall"],
    ],
  );
  assert.deepEqual(
    [problem.start, problem.lower, problem.upper],
    [BOX.start, BOX.lower, BOX.upper],
  );
  const { objective, constraints } = problem.evaluate([1, 2]);
  assert.deepEqual([objective, constraints], [5, [3.75, -0.5]]);
  const result = await minimize({ problem });
  assert.ok(Math.abs(result.objective - 2.5) < 1e-5);
  assert.deepEqual([result.guarantee, result.constants[1].source], ["certified", "proved"]);
  assert.deepEqual((await minimize({ problem, start: [0.1, 0.3], maxSamples: 1 })).x, [0.1, 0.3]);
});

test("every example is there, with a safe start", async () => {
  const names =
    "convex-qcqp nonconvex-qcqp line-search-1 line-search-2 line-search-3 navigation one-dimension optimal-control power-grid-30";
  for (const name of names.split(" ")) {
    const problem = await example(name);
    assert.ok(
      problem.evaluate(problem.start).constraints.every((value) => value <= 0),
      name,
    );
  }
});

test("power grids are read, described and run", async () => {
  const bytes = readFileSync(new URL("../grid/features.m", import.meta.url));
  const [decoded, read] = [await loadPowerGrid(bytes), await loadPowerGrid(bytes.toString())];
  assert.deepEqual(decoded.start, read.start);
  const grid = await example("power-grid-30", { limits: "relaxed" });
  assertHas(grid, "variables constraintNames start lower upper evaluate notes");
  for (const unit of [grid.units.objective, grid.units.variables[0], grid.units.constraints[0]])
    assertHas(unit, "symbol factor");
  const result = await minimize({ problem: grid, target: 810 });
  assert.deepEqual(
    [result.status, result.unsafeSamples, result.guarantee],
    ["target", 0, "estimated"],
  );
  const { buses, branches, generators } = grid.operatingPoint(result.x);
  assertHas(buses[0], "bus voltage angle");
  assertHas(branches[0], "branch buses activePower reactivePower loading");
  assertHas(generators[0], "generator bus isSlack output reactiveOutput voltage cost");
});

test("a session makes the run that minimize does, also through saving", async () => {
  let session = await begun(0);
  assert.deepEqual([session.ask(), session.result().status], [BOX.start, "running"]);
  for (let x = session.ask(); x; x = session.ask()) {
    session.tell(disc(x));
    session = await restoreSession(session.save());
  }
  assert.deepEqual(session.result(), await minimize({ ...GIVEN, evaluate }));
  assert.deepEqual([session.ask(), session.askBatch(), session.forecast()], [null, [], null]);
  assert.equal(JSON.parse(session.save()).format, "safestep-session");
});

test("a batch is told in its order, or in any order with its points", async () => {
  const options = { method: "szo-qq", maxSamples: 30 };
  const [ordered, reversed] = [await begun(1, options), await begun(1, options)];
  assert.ok(ordered.askBatch().length > 1);
  while (reversed.ask()) {
    for (const x of ordered.askBatch()) ordered.tell(disc(x));
    for (const x of reversed.askBatch().reverse()) reversed.tell({ x, ...disc(x) });
  }
  assert.deepEqual(reversed.result(), ordered.result());
});

test("derivatives are given where they are wanted", async () => {
  const session = await begun(0, { method: "mba" });
  assert.equal(session.wantsDerivatives(), true);
  for (let x = session.ask(); x; x = session.ask()) session.tell(withDerivatives(x));
  assert.ok(gap(session.result().x) < 1e-4);
  const result = await minimize({ ...GIVEN, method: "ss-qcqp", evaluate: withDerivatives });
  assert.ok(gap(result.x) < 1e-3 && result.guarantee === "iterates-only");
});

test("failed, displaced and earlier measurements are counted as such", async () => {
  const session = await begun(1);
  session.tellFailed();
  session.tellFailed(session.ask());
  session.tell({ x: [0.3, 0.3], ...disc([0.3, 0.3]) });
  session.tellEarlier({ x: [0.4, 0.9], ...disc([0.4, 0.9]) });
  const saved = session.save();
  assert.throws(() => session.tell({ objective: 0, constraints: [-1] }));
  assert.equal(session.save(), saved);
  const { samples, failedSamples, x, status } = session.result();
  assert.deepEqual([samples, failedSamples, x, status], [4, 2, [0.4, 0.9], "running"]);
});

test("forecasts hold the truth", async () => {
  const session = await begun(3);
  const holds = ([lowest, highest], truth) => lowest - 1e-9 <= truth && truth <= highest + 1e-9;
  for (const x of [undefined, [0.3, 0.1]]) {
    const [forecast, truth] = [session.forecast(x), disc(x ?? session.ask())];
    assert.ok(holds(forecast.objective, truth.objective));
    assert.ok(truth.constraints.every((value, i) => holds(forecast.constraints[i], value)));
    assert.ok(forecast.constraints.flat().every(Number.isFinite));
    assert.match(forecast.reason, /\w/);
  }
});
