// Sessions that release 0.1.0 saved open whole, and go on safely to the optimum.
import assert from "node:assert/strict";
import { test } from "node:test";
import { restoreSession } from "safestep";
import { seeded } from "../random.js";
import { disc, fixture, gap, isSafe, withDerivatives } from "./disc.js";

for (const saved of JSON.parse(fixture("sessions.json"))) {
  const { file, sign, noise, finalGap } = saved;

  test(`${file} opens whole, and again once it is saved anew`, async () => {
    const session = await restoreSession(fixture(file));
    const result = session.result();
    for (const key of ["status", "samples", "failedSamples", "unsafeSamples"]) {
      assert.equal(result[key], saved[key], key);
    }
    // Noise can make either of two near points look the better.
    assert.ok(isSafe(result.x) && gap(result.x) <= gap(saved.x) + 4 * noise);
    assert.ok(sign * result.objective < 0);
    const again = await restoreSession(session.save());
    assert.deepEqual([again.ask(), again.result()], [session.ask(), result]);
  });

  if (saved.status !== "running") continue;
  test(`${file} goes on safely to the optimum`, async () => {
    const [session, { normal }] = [await restoreSession(fixture(file)), seeded(1)];
    const blur = (value) => value + noise * normal();
    let { samples } = saved;
    for (let x = session.ask(); x; x = session.ask(), samples++) {
      assert.ok(isSafe(x), `${x} is unsafe`);
      const { objective, constraints } = disc(x, sign);
      const read = { objective: blur(objective), constraints: constraints.map(blur) };
      session.tell(file.includes("derivatives") ? withDerivatives(x) : read);
    }
    const result = session.result();
    assert.ok(isSafe(result.x) && gap(result.x) < finalGap, result.message);
    assert.equal(result.samples, samples);
  });
}
