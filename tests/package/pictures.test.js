// Any problem under any view must give a picture: a panic would take the whole page down.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import * as core from "../../www/package/generated/playground.js";
import { seeded } from "../random.js";

const module = new URL("../../www/package/generated/playground_bg.wasm", import.meta.url);
core.initSync({ module: readFileSync(module) });

const TEXTS = [
  "var x = 1; minimize 0*x",
  "var x = 1 in [1, 1]; var y = 2 in [2, 2]; minimize x + y; subject to x <= 3",
  "var x = 5; var y = 0; minimize x; subject to x <= 1",
  "var x = -1; var y = 0; minimize sqrt(x) + y; subject to log(x) <= y",
  "var x = 1; var y = 1e-9; maximize exp(x^2) + 1e9*y; subject to y <= 2e-9",
  "var x = 1e200; var y = -1e-200; minimize x*y; subject to x >= 0",
  "var x = 0.5 in [0, 1]; minimize log(x); subject to 1/x <= 50\nnoise 0.01",
  `var x[1..45] = 0.1; minimize sum((x[j] - j)^2 for j in 1..45)
   subject to x[j]^2 <= 1 for j in 1..45
   plot "Plane"; path(x[j], log(x[j] - 0.2) for j in 1..9); circle(0, x[1], -1e300); end
   plot "Series"; s: series(1/(x[j] - 0.1) for j in 1..1); top: limit(sqrt(-x[1])); end`,
];
const METHODS = ["auto", "szo-qq", "e-sls", "sqp", "dfo-tr", "safeopt", "extremum-seeking"];
const PICTURES = ["map", "map", "pair", "variables", "margins", "objective", "constraint"];
const CHARTS = [0, 1, 7].map((charts) => ({ charts }));

function record(scene, index, { text, ...options }) {
  let run;
  try {
    run = new core.TextRun({ text, options: { ...options, maxSamples: 60 } }, true);
  } catch (refusal) {
    assert.ok(!(refusal instanceof WebAssembly.RuntimeError));
    return;
  }
  const times = [];
  while (run.step()) times.push(0.03 * times.length);
  scene.receive(index, run.news(), Float64Array.from(times));
}

test("odd problems and views are drawn, with finite coordinates", () => {
  const { pick, below } = seeded(1);
  const number = () => pick([0, 1, -3.7, 1e-300, 1e-13, 1e17, -1e149]);
  for (const text of [...TEXTS, ...TEXTS]) {
    const methods = Array.from({ length: 1 + below(3) }, () => pick(METHODS));
    const scene = new core.Scene(
      text,
      methods.map((label, k) => ({ label, colour: 5 * k, dash: k })),
    );
    for (const [index, method] of methods.entries()) record(scene, index, { text, method });
    for (let round = 0; round < 25; round++) {
      const zoom = {
        centre: [number(), number()],
        span: [0, 0].map(() => Math.abs(number()) || 1),
      };
      const view = {
        step: pick([0, 1, 2, below(60), 1e9]),
        focus: below(4),
        against: pick(["samples", "iterations", "time"]),
        variables: pick([null, [1, 0], [0, 0], [3, 99]]),
        zoom: pick([null, zoom]),
        ...Object.fromEntries(
          ["gap", "follow", "blind", "unproved", "dark"].map((key) => [key, !below(3)]),
        ),
      };
      const [picture, size] = [
        pick([...PICTURES, ...CHARTS]),
        pick([
          [320, 240],
          [1, 1],
          [500, 70],
        ]),
      ];
      const svg = scene.poster([[picture, [0, 0], size]], view);
      const drawn = JSON.stringify([text, methods, picture, size, view]);
      assert.equal(svg.match(/<[^>]*(NaN|inf)[^>]*>/)?.[0].slice(0, 200), undefined, drawn);
      assert.ok(svg.length < 3e6, drawn);
      scene.hint(100, 100, [picture, view, size]);
    }
    scene.free();
  }
});
