// Seeded nonsense for every reader, through the WebAssembly, where a panic would be a RuntimeError.
import assert from "node:assert/strict";
import { readdirSync, readFileSync } from "node:fs";
import { afterEach, test } from "node:test";
import { deflateSync } from "node:zlib";
import {
  createSession,
  loadPowerGrid,
  methods,
  minimize,
  parseProblem,
  restoreSession,
} from "safestep";
import { Adviser } from "../../www/lab/adviser.js";
import { readExperiments } from "../../www/lab/file.js";
import { decodeLink, encodeLink } from "../../www/site/link.js";
import { mutate, seeded } from "../random.js";

/** FUZZ=20 makes twenty times as many tries. */
const EFFORT = Number(process.env.FUZZ ?? 1);
const NUMBERS = [
  "0",
  "-0",
  "-1",
  "1e308",
  "-1e308",
  "5e-324",
  "1e-30",
  "1e30",
  "4294967296",
  "0.5",
];
const JSON_TOKENS = [...'{}[],:"\\', "null", "true", '"NaN"', '"Infinity"', "[]", "\ud800"];

const read = (path) => readFileSync(new URL(path, import.meta.url), "utf8");
const bowl = ([a, b]) => ({ objective: 0.1 * a * a + b, constraints: [-a, b - 1, a * a - b] });
const thesis = { start: [0.9, 0.9], evaluate: bowl, lipschitz: 5, smoothness: 3 };
const reference = await minimize(thesis);

afterEach(async () => assert.deepEqual(await minimize(thesis), reference));

/** Random characters, a mutated seed, or one that is well formed but has absurd numbers. */
function nonsense(seeds, tokens, random) {
  const [kind, seed] = [random.below(10), random.pick(seeds)];
  if (kind === 0) {
    return String.fromCharCode(
      ...Array.from({ length: random.below(99) }, () => random.below(300)),
    );
  }
  if (kind < 6) return mutate(seed, [...tokens, ...NUMBERS], random);
  const number = /-?\b\d+(\.\d+)?(e-?\d+)?/g;
  const share = 2 / seed.match(number).length;
  return seed.replace(number, (kept) => (random.next() < share ? random.pick(NUMBERS) : kept));
}

/** Each input is either used or refused by an error of ours, and many go each way. */
async function survives(tries, make, use) {
  const [random, counts] = [seeded(EFFORT), { used: 0, refused: 0 }];
  for (let k = 0; k < tries * EFFORT; k++) {
    const input = await make(random);
    try {
      await use(input, random);
      counts.used += 1;
    } catch (error) {
      const isOurs = error.name === "Error" || /^"|^There is no|^Give/.test(error.message);
      assert.ok(isOurs && error.message.length < 2000, `${error.stack}\n${JSON.stringify(input)}`);
      counts.refused += 1;
    }
  }
  assert.ok(Math.min(counts.used, counts.refused) > tries / 50, JSON.stringify(counts));
}

test("problem text", async () => {
  const names = readdirSync(new URL("../../www/examples", import.meta.url));
  const small = names.filter((name) => name.endsWith(".txt") && !name.includes("navigation"));
  const seeds = small.map((name) => read(`../../www/examples/${name}`));
  const tokens = [
    ..."()[]^*/-=,:#\n",
    "..",
    "<=",
    "var ",
    "for ",
    "sum(",
    "sqrt(",
    "log(",
    "noise ",
  ];
  await survives(
    1500,
    (random) => nonsense(seeds, tokens, random),
    async (text, { pick }) => {
      const problem = await parseProblem(text);
      problem.evaluate(problem.start);
      await minimize({ problem, method: pick([...methods, { name: "auto" }]).name, maxSamples: 8 });
    },
  );
});

test("MATPOWER files", async () => {
  const tokens = [..."[]{};,%'=\n\t", "...", "mpc.", "Inf", "NaN"];
  await survives(
    400,
    (random) => nonsense([read("../grid/features.m")], tokens, random),
    async (text) => minimize({ problem: await loadPowerGrid(text), maxSamples: 3 }),
  );
});

test("saved sessions", async () => {
  const seeds = [read("../fixtures/session-1.json")];
  const derivatives = {
    gradient: [0.2, 1],
    jacobian: [
      [-1, 0],
      [0, 1],
      [2, -1],
    ],
  };
  const box = { ...thesis, lower: [-1, -1], upper: [2, 2], maxSamples: 20 };
  const dials = [{ resolution: 0.01 }, { resolution: 0.01, noise: 0.001, lipschitz: null }];
  for (const options of [...methods.map(({ name }) => ({ method: name })), ...dials]) {
    const session = await createSession({ ...box, ...options });
    for (let k = 0; k < 8 && session.ask(); k++)
      session.tell({ ...bowl(session.ask()), ...derivatives });
    seeds.push(session.save());
  }
  await survives(
    3000,
    (random) => nonsense(seeds, JSON_TOKENS, random),
    async (text) => {
      const session = await restoreSession(text);
      session.forecast();
      assert.ok(session.askBatch().flat().every(Number.isFinite));
      assert.deepEqual((await restoreSession(session.save())).result(), session.result());
    },
  );
});

test("files of experiments", async () => {
  await survives(
    600,
    (random) => nonsense([read("../fixtures/lab-1.json")], JSON_TOKENS, random),
    (text) => Promise.all(readExperiments(text).map((read) => new Adviser().advise(read))),
  );
});

test("links", async () => {
  const content = { text: read("../../www/examples/convex-qcqp.txt"), seed: 1 };
  const link = await encodeLink(content, 1);
  await survives(
    600,
    (random) => (random.below(20) ? mutate(link, [..."A_-=%v9 .", "%20"], random) : `${link}.`),
    async (fragment) => {
      const decoded = await decodeLink(fragment, 1);
      // Damage never passes for other content.
      if (decoded) assert.deepEqual(decoded.content, content);
    },
  );
});

test("options and answers", async () => {
  const odd = [...NUMBERS.map(Number), NaN, Infinity, -Infinity];
  const keys = "start lower upper lipschitz smoothness noise resolution risk seed target settings";
  await survives(
    3000,
    ({ pick, below }) => {
      const method = pick([...methods, methods[0], methods[0]]);
      const list = () => Array.from({ length: pick([0, 2, 2, 2, 4]) }, () => pick(odd));
      const value = (key) =>
        key === "settings"
          ? { [pick(Object.keys(method.settings))]: pick(odd) }
          : pick([pick(odd), pick(odd), list(), list(), null, "1", {}]);
      const changed = Array.from({ length: below(3) }, () => pick(keys.split(" ")));
      return { method: method.name, ...Object.fromEntries(changed.map((k) => [k, value(k)])) };
    },
    async (options, { pick, below }) => {
      const spoil = (value) => (below(8) ? value : pick(odd));
      const evaluate = (x) => {
        assert.ok(x.every(Number.isFinite));
        const { objective, constraints } = bowl(x);
        const [gradient, ...jacobian] = [0, 1, 2, 3].map(() => x.map(spoil));
        return {
          objective: spoil(objective),
          constraints: constraints.map(spoil),
          gradient,
          jacobian,
        };
      };
      const { message } = await minimize({ ...thesis, evaluate, maxSamples: 12, ...options });
      // `minimize` reports what goes wrong during a run, a panic included.
      assert.doesNotMatch(message, /A measurement failed/);
    },
  );
});

test("input past a limit is refused by naming the limit", async () => {
  const bomb = deflateSync(Buffer.alloc(100_000_000, " ")).toString("base64url");
  const wide = (variables, constraints) => ({
    start: new Float64Array(variables),
    evaluate: () => ({ objective: 0, constraints: new Float64Array(constraints).fill(-1) }),
  });
  for (const [refusal, limit] of [
    [() => parseProblem("#".repeat(300_000_000)), /4000000 bytes/],
    [() => parseProblem("var x[1..1e9] = 0\nminimize x[1]"), /limit|at most|more than/],
    [() => parseProblem("var x = 0\nminimize sum(x*i for i in 1..1e9)"), /limit|at most|more than/],
    [() => loadPowerGrid("%".repeat(300_000_000)), /8 MB/],
    [() => restoreSession("{".repeat(300_000_000)), /200 MB/],
    [() => restoreSession(`{"log":${"[".repeat(1_000_000)}`), /cut short|damaged/],
    [async () => readExperiments(" ".repeat(300_000_000)), /50 MB/],
    [() => decodeLink(`v1=${bomb}`, 1), /8 MB/],
    [() => minimize(wide(5001, 1)), /5000 values/],
    [() => minimize(wide(1, 50_001)), /limit is 50000/],
    [() => minimize(wide(5000, 50_000)), /25 million/],
  ]) {
    await assert.rejects(refusal, limit);
  }
  const { memory } = await (await import("../../dist/package/generated/safestep.js")).default();
  assert.ok(memory.buffer.byteLength < 250e6, `${memory.buffer.byteLength} bytes`);
});

test("wrong lengths, negative constants and a start out of bounds each have their error", async () => {
  for (const [change, cause] of [
    [{ lower: [0] }, /"lower" has 1 value, but "start" has 2/],
    [{ resolution: [1, 1, 1] }, /"resolution" has 3 values, but "start" has 2/],
    [{ lipschitz: -5 }, /"lipschitz" must be finite and not negative, but is -5/],
    [{ noise: [0, -1, 0, 0] }, /"noise" must be finite and not negative/],
    [{ upper: [0.5, 1] }, /The start of x\[0\], 0.9, is outside its bounds/],
  ]) {
    await assert.rejects(minimize({ ...thesis, ...change }), cause);
    await assert.rejects(createSession({ ...thesis, ...change }), cause);
  }
});
