// The playground's worker, without a page.
import assert from "node:assert/strict";
import { test } from "node:test";
import { compileCore } from "../../www/viewer/core.js";
import { Jobs } from "../../www/viewer/jobs.js";

const problem = "var a = 0.5; var b = -0.5; maximize a + 2b; subject to a^2 + b^2 <= 1";
const plane = { variables: [0, 1], spans: [2, 2] };
const module = await compileCore();

async function carryOut(task, options) {
  const runs = [{ problem, method: "auto", settings: {}, ...options }];
  const begin = { runs, variables: 2, module, ...task };
  return (await new Jobs().carryOut({ begin, milliseconds: Infinity })).updates[0];
}

test("a run from a moved start ends with the region that its replay traces last", async () => {
  const { regions, result } = await carryOut({ traced: { run: 0, plane } });
  assert.deepEqual(result, (await carryOut({})).result);
  const replay = await carryOut({ replay: { plane, samples: result.samples, shown: 1 } });
  assert.ok(regions[0].length > 0);
  assert.ok(replay.regions.some((region) => String(region) === String(regions[0])));
});

test("an option of the wrong type is refused in the package's words", async () => {
  const { fault } = await carryOut({}, { maxSamples: "many" });
  assert.equal(fault, '"maxSamples" must be a whole number, but is the text "many".');
});
