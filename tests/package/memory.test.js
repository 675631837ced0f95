import assert from "node:assert/strict";
import { test } from "node:test";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { createSession, minimize, parseProblem, restoreSession } from "safestep";
import loadGlue from "../../dist/package/generated/safestep.js";

setFlagsFromString("--expose-gc");
const collectGarbage = runInNewContext("gc");

const text = "var x = 0\nminimize (x - 2)^2\nsubject to x <= 1";
const evaluate = ([x]) => ({ objective: (x - 2) ** 2, constraints: [x - 1] });
const options = { start: [0], lipschitz: 4, smoothness: 2, maxSamples: 10 };

/** Runs that end well and badly, and sessions that are left unfinished. Nothing is freed. */
async function sixRuns() {
  await minimize({ ...options, evaluate });
  await minimize({ problem: await parseProblem(text), maxSamples: 10 });
  await minimize({ ...options, evaluate: () => Promise.reject(new Error("offline")) });
  await assert.rejects(minimize({ problem: text, lipschitz: -1 }));
  const session = await createSession(options);
  for (let k = 0; k < 3; k++) session.tell(evaluate(session.ask()));
  assert.throws(() => session.tell({ objective: 0 }));
  await restoreSession(session.save());
}

async function memoryAfter(rounds) {
  for (let k = 0; k < rounds; k++) await sixRuns();
  const { memory } = await loadGlue();
  collectGarbage();
  return { core: memory.buffer.byteLength, heap: process.memoryUsage().heapUsed };
}

test("over ten thousand runs do not grow the memory", async () => {
  const [before, after] = [await memoryAfter(500), await memoryAfter(2500)];
  // One page of slack, and less than 50 bytes a run.
  assert.ok(after.core <= before.core + 65_536, `${before.core} to ${after.core} bytes`);
  assert.ok(after.heap < before.heap + 750_000, `${before.heap} to ${after.heap} bytes`);
});
