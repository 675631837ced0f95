// The playground's compact module is built for size and the package's for speed. A link must give
// the same run in either.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { examples, methods } from "../../www/package/generated/catalog.js";
import * as compact from "../../www/package/generated/playground.js";
import * as full from "../../www/package/generated/safestep.js";

for (const [name, core] of Object.entries({ playground: compact, safestep: full })) {
  const module = new URL(`../../www/package/generated/${name}_bg.wasm`, import.meta.url);
  core.initSync({ module: readFileSync(module) });
}

const TEXTS = {
  "a nonconvex QCQP": examples["nonconvex-qcqp"],
  "optimal control": examples["optimal-control"],
  "elementary functions": `var x = 0.5 in [0.1, 2]; var y = 0.5 in [0.1, 2]
    maximize sin(x) + log(y) - exp(x - y)/5; subject to x^2.5 + sqrt(y) <= 2`,
  // Long enough for the vectorized sums.
  "45 variables": `var x[1..45] = 0.1; minimize sum((x[j] - j/9)^2 for j in 1..45)
    subject to sum(x[j]^2 for j in 1..45) <= 9; lipschitz 60; smoothness 2`,
};

/** Every sample and the report, or else why the run is refused. */
function outcome(core, setup) {
  let run;
  try {
    run = new core.TextRun(setup, false);
  } catch (error) {
    return { refusal: error.message, samples: [] };
  }
  const samples = [];
  while (run.step()) samples.push(run.latest());
  const report = run.report();
  run.free();
  return { samples, report };
}

for (const [name, text] of Object.entries(TEXTS)) {
  test(`both modules give the same bits on ${name}`, () => {
    const setups = methods.map((method) => ({
      text,
      options: { method: method.name, maxSamples: 150, seed: 1 },
    }));
    let runs = 0;
    for (const setup of setups.filter((setup) => compact.TextRun.offers(setup))) {
      const expected = outcome(full, setup);
      assert.deepEqual(outcome(compact, setup), expected, setup.options.method);
      if (expected.samples.length > 1) runs++;
    }
    assert.ok(runs >= 3, `only ${runs} methods ran`);
  });
}

test("the compact module declines what only the other can run", () => {
  const offers = (lines) =>
    compact.TextRun.offers({ text: `var x = 1; minimize x^2; ${lines}`, options: {} });
  assert.ok(offers("x <= 2"));
  for (const lines of [
    "noise 0.1",
    "known x <= 2",
    "maxStep 1",
    "logScale x",
    "track",
    "x <= 2 + time",
    "x <= 1",
    "findStart",
    "var y; y <= x",
    "x \\le 2",
  ]) {
    assert.equal(offers(lines), false, lines);
  }
});

test("the compact module reads a text as the other does, or not at all", () => {
  const printed = readFileSync(new URL("../language/as_printed.txt", import.meta.url), "utf8");
  const lines = printed.split("\n").filter((line) => !line.startsWith("==="));
  const declared = ["x", "y", "z", "a", "b", "x1", "x2"].map((name, k) => `var ${name} = ${k + 1}`);
  const read = (core, text) => {
    try {
      const setup = { text, options: { method: "sqp" } };
      if (!core.TextRun.offers(setup)) return undefined;
      const run = new core.TextRun(setup, false);
      const first = run.step() && run.latest();
      run.free();
      return first;
    } catch {
      return undefined;
    }
  };
  let accepted = 0;
  for (const [k, line] of lines.entries()) {
    for (const rest of [line, `minimize x\n${line}`, `${line}\n${lines[k + 1]}`]) {
      const text = `${declared.join("; ")}\n${rest}`;
      const first = read(compact, text);
      if (first) assert.deepEqual(first, read(full, text), text);
      if (first) accepted++;
    }
  }
  assert.ok(accepted > 20, String(accepted));
});
