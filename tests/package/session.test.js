import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { createSession, methods, minimize, restoreSession } from "safestep";
import { seeded } from "../random.js";

const bowl = ([a, b]) => ({
  objective: 0.1 * a * a + b,
  constraints: [-a, b - 1, a * a - b],
  gradient: [0.2 * a, 1],
  jacobian: [
    [-1, 0],
    [0, 1],
    [2 * a, -1],
  ],
});
const box = { start: [0.9, 0.9], lower: [-1, -1], upper: [2, 2], lipschitz: 5, smoothness: 3 };
const isSafe = (x) => bowl(x).constraints.every((g) => g <= 0);

function finish(session, evaluate = bowl) {
  for (let x = session.ask(); x; x = session.ask()) session.tell(evaluate(x));
  return session.result();
}

/** One thing that may happen in a laboratory, as a call to make on any session. */
function mishap(session, noise, { next, normal, pick }) {
  const x = pick([session.ask(), session.ask(), pick(session.askBatch())]);
  const read = (x) => {
    const exact = bowl(x);
    const constraints = exact.constraints.map((g) => g + noise * normal());
    return { ...exact, x, objective: exact.objective + noise * normal(), constraints };
  };
  const [draw, values] = [next(), read(x)];
  const nearby = read(x.map((value) => Math.min(2, Math.max(-1, value + 1e-3 * normal()))));
  if (draw < 0.03) return (session) => session.tellFailed(x);
  if (draw < 0.06) return (session) => session.tellEarlier(nearby);
  if (draw < 0.09) return (session) => session.tell(nearby);
  if (draw < 0.11 && session.result().samples > 0) values.objective = pick([NaN, -Infinity, null]);
  return (session) => session.tell(values);
}

for (const { name: method, needs } of methods) {
  test(`${method}: a session runs like minimize, in batches told in any order`, async () => {
    const options = { ...box, method, maxSamples: 60 };
    const expected = await minimize({ ...options, evaluate: bowl });
    assert.deepEqual(finish(await createSession(options)), expected);

    const session = await createSession(options);
    for (let batch = session.askBatch(); batch.length > 0; batch = session.askBatch()) {
      assert.deepEqual(session.ask(), batch[0]);
      for (const x of batch.reverse()) session.tell({ ...bowl(x), x });
    }
    assert.deepEqual(session.result(), expected);
  });

  test(`${method}: saved and restored at every sample, it goes on bit for bit`, async () => {
    for (const seed of [1, 2, 3]) {
      const random = seeded(seed);
      const noise = seed === 3 && !needs.includes("exact-values") ? 1e-3 : 0;
      const original = await createSession({ ...box, method, seed, noise, maxSamples: 30 });
      let copy = await restoreSession(original.save());
      while (original.ask()) {
        const call = mishap(original, noise, random);
        call(original);
        call(copy);
        assert.equal(copy.save(), original.save());
        copy = await restoreSession(copy.save());
        assert.deepEqual(copy.askBatch(), original.askBatch());
        assert.deepEqual(copy.result(), original.result());
      }
    }
  });

  test(`${method}: a log from a release that asked for other points opens whole`, async () => {
    const other = await createSession({ ...box, method: "szo-lp", maxSamples: 200 });
    while (other.result().samples < 25) other.tell(bowl(other.ask()));
    const saved = JSON.parse(other.save());
    saved.setup.method = method;
    if (needs.includes("derivatives")) Object.assign(saved.log[0].told, bowl(box.start));
    const session = await restoreSession(JSON.stringify(saved));
    const [before, after] = [other.result(), session.result()];
    assert.deepEqual([after.samples, after.x, after.status], [25, before.x, "running"]);
    assert.deepEqual(JSON.parse(session.save()), saved);
    for (let k = 0; k < 10 && session.ask(); k++) session.tell(bowl(session.ask()));
    assert.deepEqual((await restoreSession(session.save())).askBatch(), session.askBatch());
  });
}

test("the sessions that format 1 saved still open, whole", async () => {
  const text = readFileSync(new URL("../fixtures/session-1.json", import.meta.url), "utf8");
  for (const saved of [text, `\ufeff${text.replaceAll("\n", "\r\n")}`]) {
    const session = await restoreSession(saved);
    const { x, objective, samples, failedSamples } = session.result();
    assert.deepEqual([x, objective, samples, failedSamples], [[0.5, 0.375], 0.4, 7, 2]);
    assert.deepEqual(JSON.parse(session.save()).log, JSON.parse(text).log);
    assert.ok(isSafe(session.ask()));
    assert.ok(finish(session).objective < 1e-3);
  }
});

test("after a failure within a batch, the later answers still belong to their points", async () => {
  const sum = (x) => x.reduce((total, value) => total + (value - 1) ** 2, 0);
  const evaluate = (x) => ({ objective: sum(x), constraints: [x[0] - 0.5] });
  const start = Array(12).fill(0);
  const session = await createSession({ start, lipschitz: 9, smoothness: 2, method: "szo-qq" });
  session.tell(evaluate(session.ask()));
  const batch = session.askBatch();
  assert.equal(batch.length, 12);
  for (const [k, x] of batch.entries()) {
    session.tell(k === 1 ? { objective: null, constraints: [null] } : evaluate(x));
  }
  const logged = JSON.parse(session.save()).log.map(({ told }) => told.x);
  assert.deepEqual(logged, [start, ...batch]);
  const { samples, status, warnings } = session.result();
  assert.deepEqual([samples, status, warnings], [13, "running", []]);
  assert.ok(finish(session, evaluate).objective < 0.26);
});

test("a session on problem text keeps its names and its sense", async () => {
  const problem = "var x = 0\nmaximize 4x - x^2\nsubject to cap: x <= 1\nlipschitz 5\nsmoothness 2";
  const fresh = await createSession({ problem, method: "szo-qq", maxSamples: Infinity });
  const session = await restoreSession(fresh.save());
  assert.throws(() => session.tell({ objective: 0 }), /has 0 values, but the problem has 1/);
  const evaluate = ([x]) => ({ objective: 4 * x - x * x, constraints: [x - 1] });
  for (let k = 0; k < 6; k++) session.tell(evaluate(session.ask()));
  const [[low, high]] = session.forecast().constraints;
  assert.ok(low <= session.ask()[0] - 1 && session.ask()[0] - 1 <= high && high <= 0);
  const result = finish(session, evaluate);
  assert.ok(Math.abs(result.objective - 3) < 1e-3 && result.guarantee === "given-constants");
  assert.deepEqual([session.ask(), session.askBatch(), session.forecast()], [null, [], null]);
  assert.throws(() => session.tell(evaluate([0])), /The run has ended/);
});

test("a call that is refused changes nothing", async () => {
  const session = await createSession({ ...box, method: "szo-qq" });
  session.tell(bowl(session.ask()));
  const [saved, x] = [session.save(), session.ask()];
  for (const [values, cause] of [
    [undefined, /"tell" must be given \{ objective, constraints \}/],
    [{ objective: 1, constraints: [1] }, /has 1 value, but the problem has 3/],
    [{ ...bowl(x), objective: "1" }, /"objective" must be a number/],
    [{ ...bowl(x), x: [0.9] }, /has 1 value/],
    [{ ...bowl(x), x: [0.9, 7] }, /within \[-1, 2\], but is 7/],
  ]) {
    assert.throws(() => session.tell(values), cause);
  }
  assert.deepEqual([session.save(), session.ask()], [saved, x]);
  await assert.rejects(createSession({ lipschitz: 1 }), /Give either "problem", or "start"/);
  await assert.rejects(createSession({ ...box, onSample() {} }), /the loop is yours/);
});

test("a saved session that cannot be read is refused with the cause", async () => {
  const session = await createSession({ ...box, method: "szo-qq", maxSamples: 3 });
  finish(session);
  const saved = session.save();
  for (const [text, cause] of [
    [JSON.parse(saved), /must be the text that save\(\) returned/],
    ["var x = 1", /not a saved safestep session/],
    [saved.slice(0, -20), /cut short/],
    [saved.replace('"version":1', '"version":99'), /newer safestep \(format 99\)/],
    [saved.replace("lipschitz", "lipshitz"), /damaged: in its set-up, unknown field `lipshitz`/],
    [saved.replace('"constraints":[', '"constraints":[-1,'), /entry 2 of its log, .* has 4/],
    [" ".repeat(200_000_001), /at most 200 MB/],
  ]) {
    await assert.rejects(restoreSession(text), cause);
  }
});

test("hundreds of sessions can be open at once", async () => {
  const options = { ...box, method: "szo-qq", maxSamples: 6 };
  const sessions = await Promise.all(Array.from({ length: 300 }, () => createSession(options)));
  for (let k = 0; k < 6; k++) for (const session of sessions) session.tell(bowl(session.ask()));
  const expected = await minimize({ ...options, evaluate: bowl });
  for (const session of sessions) assert.deepEqual(session.result(), expected);
});

test("a long noisy session goes on alike from its checkpoint and from its log alone", async () => {
  const { normal } = seeded(5);
  const noisy = (x) => ({ ...bowl(x), objective: bowl(x).objective + 1e-3 * normal() });
  const session = await createSession({ ...box, noise: [1e-3, 0, 0, 0], track: true });
  for (let k = 0; k < 120; k++) session.tell(noisy(session.ask()));
  const { checkpoint, ...log } = JSON.parse(session.save());
  assert.equal(checkpoint.entries, 120);
  for (const text of [session.save(), JSON.stringify(log)]) {
    const restored = await restoreSession(text);
    assert.deepEqual([restored.ask(), restored.result()], [session.ask(), session.result()]);
    assert.equal(restored.save(), session.save());
  }
});
