import assert from "node:assert/strict";
import { test } from "node:test";
import { minimize, parseProblem } from "../../dist/package/index.js";
import { controllers } from "./controllers.js";

for (const [name, problem] of Object.entries(controllers)) {
  test(`a typed controller reaches the black box's optimum, with proofs: ${name}`, async () => {
    const { start, lower, upper, evaluate } = await parseProblem(problem);
    const blind = await minimize({ start, lower, upper, evaluate: (x) => evaluate(x) });
    let violations = 0;
    const onSample = ({ x }) => {
      violations += evaluate(x).constraints.filter((value) => !(value <= 0)).length;
    };
    const typed = await minimize({ problem, onSample });
    assert.deepEqual([typed.status, typed.guarantee, violations], ["converged", "certified", 0]);
    assert.ok(Math.abs(typed.objective / blind.objective - 1) < 1e-5, `${typed.objective}`);
    assert.ok(typed.samples <= 3 * blind.samples, `${typed.samples} and ${blind.samples}`);
  });
}
