// safestep/control as release 0.1.0 had it, on a tank that keeps 80% of its level at each step.
import assert from "node:assert/strict";
import { test } from "node:test";
import { designPolicy, planInputs } from "safestep/control";

const record = { inputs: [], outputs: [] };
let now = 0;
for (let step = 0; step < 200; step++) {
  record.inputs.push((step * step) % 17);
  record.outputs.push([Math.round(100 * now) / 100]);
  now = 0.8 * now + record.inputs[step];
}

const SHARED = {
  record,
  recent: record,
  horizon: 4,
  noiseBound: 0.005,
  past: 1,
  inputWeight: 0.001,
  outputWeight: [1],
  inputLower: -5,
  inputUpper: [30, 30, 30, null],
  outputLower: [[0], [0], [0], [null]],
  outputUpper: 50,
  inputRest: 0,
  outputRest: [0],
  inputNames: ["inflow"],
  outputNames: ["level"],
};

test("a plan keeps its limits", async () => {
  const plan = await planInputs({ ...SHARED, reference: 60 });
  let level = now;
  plan.inputs.forEach(([inflow], step) => {
    assert.ok(Math.abs(level - plan.outputs[step][0]) <= plan.errorBars[step][0]);
    assert.ok(level <= 50 && (step === 0 || level > 49.5));
    level = 0.8 * level + inflow;
  });
  assert.deepEqual([plan.guarantee, plan.past], ["given-constants", [1]]);
  assert.ok(plan.conditions.length > 0 && plan.printedBounds[0] > 0);
  assert.ok(
    plan.plain.cost <= plan.costBound && plan.plain.inputs.length === plan.plain.outputs.length,
  );
  const last = plan.limits.findLast(({ signal, side }) => signal === "output" && side === "upper");
  assert.deepEqual([last.index, last.step, last.limit, last.worstCase <= 50], [0, 3, 50, true]);
});

test("a policy keeps its limits", async () => {
  const shares = [];
  const noise = { disturbanceBound: 0.1, noiseVariance: 1e-5, disturbanceVariance: 1e-3 };
  const modelError = { spectral: 0.01, rowSum: 0.01 };
  const policy = await designPolicy({
    ...SHARED,
    ...noise,
    modelError,
    gamma: 5,
    tau: 5,
    onProgress: (share) => shares.push(share),
  });
  assert.deepEqual([policy.gain.length, policy.gain[0].length, shares.at(-1)], [3, 4, 1]);
  assert.ok(policy.inputs.every(([inflow], step) => inflow - policy.inputBars[step][0] >= -5));
  assert.ok(Math.abs(policy.outputs[0][0] - now) <= policy.errorBars[0][0]);
  assert.ok(policy.nominal.cost <= policy.cost && policy.cost <= policy.costBound);
  assert.deepEqual(
    [policy.guarantee, policy.modelError, policy.past],
    ["given-constants", modelError, 1],
  );
  assert.ok(
    policy.gamma <= 5 &&
      policy.tau <= 5 &&
      policy.limits.length > 0 &&
      policy.conditions.length > 0,
  );
  assert.ok(Math.abs(policy.impulseResponses[0][2][0] - 0.8) < 0.01);
  assert.ok(Math.abs(policy.freeResponse[1][0] - 0.8 * now) < 0.05);
  const estimated = await designPolicy({ ...SHARED, modelError: "bootstrap", seed: 3 });
  assert.equal(estimated.guarantee, "estimated");
});

test("refusals have their codes", async () => {
  await assert.rejects(planInputs({ ...SHARED, horizon: 0 }), { code: "invalid" });
  await assert.rejects(planInputs({ ...SHARED, outputUpper: 1 }), {
    code: "infeasible",
    message: /level/,
  });
});
