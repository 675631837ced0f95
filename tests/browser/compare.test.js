import assert from "node:assert/strict";
import { after, test } from "node:test";
import { example, methods, minimize } from "safestep";
import { COLOURS, description, findColour, openSite, waitForStatus } from "./site.js";

const site = await openSite();
after(() => site.close());

async function table(page) {
  const rows = await page.getByRole("table", { name: "Comparison" }).locator("tbody tr").all();
  return Promise.all(rows.map((row) => row.locator("th, td").allTextContents()));
}

const legend = async (page) => {
  await description(page, "objective");
  return page.getByRole("list", { name: "Legend" }).getByRole("listitem").allTextContents();
};

test("compared methods have the package's counts, their own colours and marked violations", async () => {
  const page = await site.visit("#example=nonconvex-qcqp&method=szo-qq");
  await waitForStatus(page, /^Converged/);
  assert.equal((await findColour(page, "map", COLOURS.alarm)).area, 0);
  await page.getByLabel("Compare with").selectOption("szo-lp");
  await page.getByLabel("Compare with").selectOption("sqp");
  await page.getByRole("button", { name: "SQP", exact: true }).click();
  await waitForStatus(page, /^SQP: Converged after \d+ samples, [1-9]\d* unsafe/);

  const problem = await example("nonconvex-qcqp");
  const rows = await table(page);
  for (const [k, method] of ["szo-qq", "szo-lp", "sqp"].entries()) {
    const { samples, unsafeSamples } = await minimize({ problem, method });
    assert.deepEqual(rows[k].slice(1, 3), [
      `${samples}`,
      unsafeSamples ? `✕ ${unsafeSamples}` : "0",
    ]);
  }
  assert.deepEqual(
    rows.map((row) => row[5]),
    ["if L and M hold", "if L and M hold", "none"],
  );
  for (const picture of ["map", "objective", "constraint"]) {
    assert.ok((await findColour(page, picture, COLOURS.alarm)).area > 30, picture);
    assert.ok((await findColour(page, picture, COLOURS.second)).area > 30, picture);
  }
  assert.match(
    await description(page, "objective"),
    /^Gap to the best value found against samples/,
  );

  await page.getByRole("button", { name: "Remove number 1" }).click();
  await waitForStatus(page, /^SZO-LP: Converged/);
  assert.ok((await findColour(page, "map", COLOURS.second)).area > 30, "it keeps its colour");
  assert.equal((await findColour(page, "map", COLOURS.path)).area, 0);
});

test("runs keep in step by samples, iterations or time", async () => {
  const page = await site.visit("#example=convex-qcqp&method=ss-qcqp,szo-qq");
  await waitForStatus(page, /Converged/);
  const slider = page.getByRole("slider", { name: "Sample" });
  await slider.fill("7");
  await page.getByText(/^sample 7 of/).waitFor();
  // SZO-QQ's seventh sample is its second iterate.
  await page.getByLabel("Horizontal axis").selectOption("iterations");
  const problem = await example("convex-qcqp");
  const count = Number((await slider.getAttribute("aria-valuetext")).match(/\d+/)[0]);
  assert.equal((await minimize({ problem, method: "ss-qcqp", maxSamples: count })).iterations, 2);
  await page.getByLabel("Horizontal axis").selectOption("time");
  assert.match(await description(page, "constraint"), /against milliseconds/);
});

test("every method draws, and the legend names its reasoning", async () => {
  const expected = {
    "szo-qq": "local safe set",
    "szo-lp": "chosen direction",
    "e-sls": "certified ray",
    "ss-qcqp": "downhill",
    safeopt: "believed safe",
    "dfo-tr": "trust region",
  };
  const page = await site.visit("#example=nonconvex-qcqp&method=mba");
  await page.getByText("Budget, noise and seed").click();
  await page.getByRole("textbox", { name: "Most samples" }).fill("12");
  for (const { name, title } of methods) {
    await page.getByRole("combobox", { name: "Method" }).selectOption(name);
    await page.locator(`canvas[aria-label*=" ${title} is at"]`).waitFor();
    const keys = await legend(page);
    if (expected[name]) assert.ok(keys.includes(expected[name]), `${name}: ${keys}`);
    assert.equal(keys.includes("trust region"), name === "dfo-tr", name);
  }
});

test("a sweep runs once for each value, and a larger M costs more samples", async () => {
  const page = await site.visit("#example=convex-qcqp&method=szo-qq");
  await page.getByLabel("Sweep").selectOption("smoothness");
  await page.getByRole("textbox", { name: "Values" }).fill("3, 6 12");
  await page.getByRole("button", { name: "SZO-QQ, M = 12" }).click();
  await waitForStatus(page, /^SZO-QQ, M = 12: /);
  const problem = await example("convex-qcqp");
  const runs = [3, 6, 12].map((smoothness) => minimize({ problem, method: "szo-qq", smoothness }));
  const counts = (await table(page)).map((row) => Number(row[1]));
  assert.deepEqual(
    counts,
    (await Promise.all(runs)).map((result) => result.samples),
  );
  assert.ok(counts[0] < counts[1] && counts[1] < counts[2]);
  await page.getByRole("textbox", { name: "Values" }).fill("0,5");
  await page.getByRole("alert").filter({ hasText: "A sweep needs numbers" }).waitFor();
});

test("optimal control shows its states, a slice, its variables and its tightest limits", async () => {
  const page = await site.visit("#example=optimal-control&method=szo-qq");
  await waitForStatus(page, /after \d+ samples, 0 unsafe/);
  assert.match(await description(page, "plot-0"), /^States .* x\[1\] goes from \(0, 1\).* Inputs /);
  await page.getByRole("button", { name: "Slice" }).click();
  await page.getByLabel("Variable up").selectOption({ label: "u[2,1]" });
  assert.match(await description(page, "map"), /^Map of u\[1,1\] and u\[2,1\].* u\[1,1\] = -1.5,/);
  assert.ok((await findColour(page, "map", COLOURS.unsafe)).area > 5000);
  await page.getByRole("button", { name: "Variables" }).click();
  assert.ok((await findColour(page, "variables", COLOURS.second)).area > 100);
  await page.getByRole("button", { name: "Constraints" }).click();
  assert.match(await description(page, "margins"), /of 48 constraints.*: state\[1,1\] \(upper\)/);
});

test("navigation shows its cars going round the rocks", async () => {
  const page = await site.visit("#example=navigation");
  await waitForStatus(page, /^Running: \d{3}|^Reached the target/);
  assert.ok((await findColour(page, "plot-0", COLOURS.unsafe)).area > 8000);
  const moved = await findColour(page, "plot-0", COLOURS.second);
  await page.getByRole("slider", { name: "Sample" }).fill("1");
  const parked = await findColour(page, "plot-0", COLOURS.second);
  assert.ok(moved.area > parked.area + 500, "at the start the cars stand still");
});

test("the power grid example goes on to its own page", async () => {
  const page = await site.visit("#example=power-grid-30&method=szo-lp");
  await page.waitForURL(/grid.html#example=power-grid-30&method=szo-lp/);
  await page.close();
});

test("the map gives exact values, zooms about the pointer, pans, and follows the steps", async () => {
  const page = await site.visit("#example=convex-qcqp&method=szo-qq");
  await waitForStatus(page, /^Converged/);
  const box = await page.locator("canvas").first().boundingBox();
  const valuesAt = async (x, y) => {
    await description(page, "map");
    await page.mouse.move(box.x + x - 1, box.y + y);
    await page.mouse.move(box.x + x, box.y + y);
    const cells = await page.locator(".hint span:nth-of-type(even)").allTextContents();
    return cells.map((cell) => Number(cell.replaceAll("−", "-")));
  };
  const [x1, x2, objective] = await valuesAt(200, 150);
  assert.ok(Math.abs(objective - (0.1 * x1 ** 2 + x2)) < 1e-8);
  const perPixel = async () => (await valuesAt(100, 60))[1] - (await valuesAt(100, 61))[1];
  const whole = await perPixel();

  await valuesAt(200, 150);
  await page.mouse.wheel(0, -200);
  await page.locator("canvas.zoomed").waitFor();
  assert.ok((await perPixel()) < 0.7 * whole);
  assert.ok(Math.abs((await valuesAt(200, 150))[1] - x2) < whole);
  await page.mouse.down();
  await page.mouse.move(box.x + 160, box.y + 120, { steps: 3 });
  await page.mouse.up();
  assert.ok(Math.abs((await valuesAt(160, 120))[0] - x1) < whole);

  await page.getByRole("button", { name: "Follow" }).click();
  await page.getByRole("slider", { name: "Sample" }).fill("300");
  assert.ok((await perPixel()) < 1e-3 * whole);
  assert.ok((await findColour(page, "map", COLOURS.safe)).area > 200);
  await page.getByRole("button", { name: "Fit" }).click();
  assert.equal(await perPixel(), whole);
});
