import assert from "node:assert/strict";
import { test } from "node:test";
import { createController, designPolicy, planInputs } from "safestep/control";
import { seeded } from "../random.js";

/** A tank that keeps 80% of its level at each step, with inflows from 0 to 10. */
function tank(rows, noise) {
  const { below } = seeded(1);
  const record = { inputs: [], outputs: [] };
  let level = 0;
  for (let step = 0; step < rows; step++) {
    const inflow = below(1001) / 100;
    record.inputs.push([inflow]);
    record.outputs.push([level + noise * (below(201) / 100 - 1)]);
    level = 0.8 * level + inflow;
  }
  return { record, level };
}

const { record, level } = tank(300, 0.01);
const FILL = {
  record,
  recent: record,
  horizon: 5,
  noiseBound: 0.01,
  inputWeight: 0.001,
  reference: 60,
  outputUpper: 50,
};

function assertFills(plan, start) {
  let now = start;
  plan.inputs.forEach(([inflow], step) => {
    assert.ok(Math.abs(now - plan.outputs[step][0]) <= plan.errorBars[step][0]);
    assert.ok(now <= 50 && (step === 0 || now > 49.5), `${now} at step ${step}`);
    now = 0.8 * now + inflow;
  });
}

test("a plan keeps the true plant within its bars and its limit, and says on what grounds", async () => {
  const plan = await planInputs(FILL);
  assertFills(plan, level);
  assert.deepEqual([plan.past, plan.guarantee, plan.limits.length], [[1], "estimated", 5]);
  assert.match(plan.conditions.join(" "), /off by more than 0.01.*estimated from the record/);
  assert.ok(plan.plain.cost < plan.costBound && plan.printedBounds[0] > plan.errorBars[4][0]);
  assert.equal((await planInputs({ ...FILL, past: 1 })).guarantee, "given-constants");
});

test("rows, bare numbers, typed arrays and schedules mean the same", async () => {
  const flat = { inputs: Float64Array.from(record.inputs.flat()), outputs: record.outputs.flat() };
  const spelt = {
    record: flat,
    noiseBound: [0.01],
    reference: [60],
    outputUpper: Array(5).fill([50]),
    inputLower: Array(5).fill(null),
    past: [null],
  };
  assert.deepEqual(await planInputs({ ...FILL, ...spelt }), await planInputs(FILL));
});

test("a record of 100,000 rows gives a plan and a policy", async () => {
  const { record, level } = tank(100_000, 0.01);
  assertFills(await planInputs({ ...FILL, record, recent: record }), level);
  const policy = await designPolicy({ record, recent: record, horizon: 5, noiseBound: 0.01 });
  assert.ok(Math.abs(policy.impulseResponses[0][2][0] - 0.8) < 1e-3);
});

test("the thesis's policy has its nominal cost and its robust bound", async () => {
  const { below } = seeded(2);
  const data = { inputs: [], outputs: [] };
  for (let [step, position, speed] = [0, 0, 0]; step < 200; step++) {
    const input = below(201) / 100 - 1;
    data.inputs.push(input);
    data.outputs.push(position - speed);
    [position, speed] = [position + 0.25 * speed, speed + 0.1 * input];
  }
  const shares = [];
  const options = {
    record: data,
    recent: { inputs: [0, 0], outputs: [6, 6] },
    horizon: 12,
    noiseBound: 1,
    disturbanceBound: 1,
    outputLower: [null, ...Array(11).fill(-5.5)],
    outputUpper: [null, ...Array(11).fill(5.5)],
    modelError: 0.01,
  };
  const policy = await designPolicy({ ...options, onProgress: (share) => shares.push(share) });
  assert.equal(policy.nominal.cost.toFixed(4), "69.8800");
  assert.ok(policy.costBound > 187 && policy.costBound <= 187.1, `${policy.costBound}`);
  assert.deepEqual([policy.gain.length, policy.gain[0].length, shares.at(-1)], [11, 12, 1]);

  const fixed = { ...options, gamma: 10, tau: 10 };
  assert.equal((await designPolicy(fixed)).costBound.toFixed(3), "194.749");
  const onProgress = () => assert.fail("from the callback");
  await assert.rejects(designPolicy({ ...fixed, onProgress }), /from the callback/);
});

test("with no noise bound, a controller follows its references within the limit", async () => {
  const recent = { inputs: [...record.inputs], outputs: [...record.outputs] };
  const limits = { inputWeight: 1e-4, outputUpper: [null, 50, 50, 50, 50] };
  const controller = await createController({ record, horizon: 5, ...limits });
  let level = 0.8 * [recent.outputs.at(-1)].flat()[0] + [recent.inputs.at(-1)].flat()[0];
  for (const [reference, settled] of [
    [60, 50],
    [30, 30],
  ]) {
    for (let step = 0; step < 10; step++) {
      const { inputs, age, plan } = controller.step(recent, reference);
      assert.deepEqual([age, plan.guarantee, plan.validation.risk], [0, "estimated", 0.01]);
      recent.inputs.push(inputs);
      recent.outputs.push([level]);
      level = 0.8 * level + inputs[0];
      assert.ok(level <= 50);
    }
    assert.ok(Math.abs(level - settled) < 0.1, `${level}`);
  }
  assert.throws(() => controller.step(), { code: "invalid" });
});

test("a refusal has a code, and names its cause", async () => {
  const steady = { inputs: Array(300).fill(1), outputs: record.outputs };
  const cases = [
    [{ outputUper: 3 }, "invalid", /no option "outputUper". Did you mean "outputUpper"/],
    [{ recent: undefined }, "invalid", /"recent" must be \{ inputs, outputs \}/],
    [{ horizon: 2.5 }, "invalid", /"horizon" must be a whole number/],
    [{ noiseBound: Number.NaN }, "invalid", /noise bound must be from 0/],
    [
      { recent: { inputs: [1, "2"], outputs: [1, 2] } },
      "invalid",
      /"recent.inputs\[1\]" must be a finite number/,
    ],
    [{ recent: { inputs: [[1], [1, 2]], outputs: [1, 2] } }, "invalid", /length of 2/],
    [{ recent: { inputs: [1], outputs: [1, 2] } }, "invalid", /"recent": There are 1 row/],
    [{ record: tank(15, 0.01).record }, "too-short", /Record for longer/],
    [{ record: steady, inputNames: ["inflow"] }, "not-exciting", /"inflow"/],
    [{ noiseBound: 100 }, "too-noisy", /larger inputs/],
    [{ noiseBound: 1e-4, past: 1 }, "contradicted", /Raise the bound/],
    [{ risk: 0.05 }, "invalid", /only where there is no noise bound/],
    [{ noiseBound: undefined, risk: 5 }, "invalid", /risk must be from/],
    [{ noiseBound: [] }, "invalid", /"noiseBound" must be a number/],
    [{ inputLower: 40 }, "infeasible", /below 50 at step 1/],
  ];
  for (const [change, code, message] of cases) {
    await assert.rejects(planInputs({ ...FILL, ...change }), { code, message });
  }
  await assert.rejects(designPolicy(FILL), { code: "invalid", message: /follows no reference/ });
});

test("seeded nonsense gives a result that keeps its limits, or a refusal", async () => {
  const { below, pick } = seeded(3);
  const odd = [
    0,
    -1,
    1,
    2,
    1e-300,
    1e-20,
    1e20,
    1e30,
    1e300,
    Infinity,
    Number.NaN,
    null,
    "1",
    [],
    [[]],
    [1, 2],
  ];
  const keys =
    "horizon noiseBound risk inputWeight outputWeight inputLower inputUpper outputLower outputUpper inputRest outputRest past".split(
      " ",
    );
  const short = tank(90, 0.01).record;
  for (let k = 0; k < 400; k++) {
    const isPlan = k % 2 === 0;
    const scale = (rows) => rows.map(([value]) => value * factor);
    const factor = pick([1, 1, 1, 0, 1e-200, 1e25]);
    const data = { ...short, [pick(["inputs", "outputs"])]: scale(short.outputs) };
    const options = {
      record: k % 3 ? short : data,
      recent: short,
      horizon: 3,
      noiseBound: k % 5 < 2 ? undefined : 0.01,
      outputUpper: 50,
    };
    const extra = isPlan
      ? ["reference"]
      : ["modelError", "gamma", "tau", "disturbanceBound", "noiseVariance"];
    for (let n = below(3); n >= 0; n--) options[pick([...keys, ...extra])] = pick(odd);
    await (isPlan ? planInputs : designPolicy)(options).then(
      ({ limits, costBound }) => {
        assert.ok(costBound >= 0);
        for (const { side, limit, worstCase } of limits)
          assert.ok(side === "upper" ? worstCase <= limit : worstCase >= limit);
      },
      (error) => assert.equal(typeof error.code, "string", error),
    );
  }
});
