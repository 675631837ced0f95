import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, before, test } from "node:test";
import axe from "axe-core";
import { loadPowerGrid } from "safestep";
import { COLOURS, drop, findColour, openSite, waitForStatus } from "./site.js";

const fixture = (name) => readFileSync(new URL(`../grid/${name}`, import.meta.url), "utf8");
const FEATURES = fixture("features.m");

let site;
before(async () => {
  site = await openSite();
});
after(() => site.close());

async function visit(fragment = "example=power-grid-30", options = {}) {
  const page = await site.visit(
    `${fragment.includes("example=") ? "" : "grid.html"}#${fragment}`,
    options,
  );
  await waitForStatus(page, /after \d+ samples/);
  return page;
}

async function exported(page, name) {
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("button", { name }).click(),
  ]);
  return readFileSync(await download.path(), "utf8");
}

test("the 30-bus grid runs, and its network follows the scrubber", async () => {
  const page = await visit();
  await page.getByText("803.1273 $/h", { exact: true }).waitFor();
  assert.match(await page.getByRole("status").textContent(), /, 0 unsafe/);
  assert.ok((await findColour(page, "objective", COLOURS.path)).area > 100);
  assert.equal(await page.locator(".bus").count(), 30);

  const generator = page.locator(".bus title").nth(1);
  await generator.filter({ hasText: "generator 2: 48.9 MW" }).waitFor({ state: "attached" });
  await page.getByRole("slider").fill("1");
  await generator.filter({ hasText: "generator 2: 60.0 MW" }).waitFor({ state: "attached" });

  const rows = (await exported(page, "Export CSV")).trim().split("\r\n").slice(1);
  const cost = rows.reduce((sum, row) => sum + Number(row.split(",")[5]), 0);
  assert.equal(cost.toFixed(3), "803.127");

  await page.getByRole("combobox", { name: "Grid" }).selectOption("relaxed");
  await page.getByText("800.1418 $/h", { exact: true }).waitFor();
  await page.close();
});

test("the day is drawn beside its optima, with the hour and the load", async () => {
  const page = await site.visit("grid.html#day");
  await page.getByRole("textbox", { name: /Most samples/ }).fill("200");
  await page.getByText("above the optimum of each moment").waitFor({ timeout: 120_000 });
  await waitForStatus(page, /after 200 samples, 0 unsafe/);
  await page.getByRole("slider").fill("181");
  await page.getByText(/^06:00, load 89%: /).waitFor();
  await page.close();
});

for (const colorScheme of ["light", "dark"]) {
  test(`axe-core finds nothing in the ${colorScheme} theme`, async () => {
    const page = await visit(undefined, { colorScheme });
    await page.evaluate(axe.source);
    assert.deepEqual((await page.evaluate(() => window.axe.run())).violations, []);
    await page.close();
  });
}

test("a method without a promise shows its unsafe samples", async () => {
  const page = await visit("method=sqp&limits=true");
  assert.match(await page.getByRole("status").textContent(), /[1-9]\d* unsafe/);
  assert.ok((await findColour(page, "constraint", COLOURS.alarm)).area > 10);
  await page.close();
});

test("a dropped file runs, is exported and shared, and outlasts a faulty one", async () => {
  const page = await visit();
  await drop(page, "<b>mine</b>.m", FEATURES);
  await page.getByText("The file's operating point is safe").waitFor();
  const status = await waitForStatus(page, /after \d+ samples, 0 unsafe/);
  const [before, after] = await Promise.all(
    [FEATURES, await exported(page, "Export MATPOWER")].map(loadPowerGrid),
  );
  assert.deepEqual(after.constraintNames, before.constraintNames);
  assert.notDeepEqual(after.start, before.start);

  await drop(page, "faulty.m", FEATURES.replace("10 70 0.01", "10 71 0.01"));
  assert.match(await page.getByRole("alert").textContent(), /^faulty\.m: Line \d+.*Bus 71/);

  await page.getByRole("button", { name: "Share" }).click();
  await page.getByRole("dialog").waitFor();
  const reader = await visit(new URL(page.url()).hash.slice(1));
  assert.equal(await reader.getByRole("status").textContent(), status);
  assert.equal(await reader.getByRole("option", { name: "<b>mine</b>.m" }).count(), 1);
  await Promise.all([page.close(), reader.close()]);
});

test("a link of version 1 opens whole", async () => {
  const page = await visit(fixture("link-v1.txt").trim());
  assert.match(await page.getByRole("status").textContent(), /after 20 samples/);
  assert.equal(await page.getByRole("combobox", { name: "Method" }).inputValue(), "n-sls");
  assert.equal(await page.getByLabel(/degrees/).inputValue(), "10");
  assert.equal(await page.getByLabel(/Simulated noise/).inputValue(), "0.00001");
  assert.equal(await page.getByRole("option", { name: "features.m" }).count(), 1);
  await page.close();
});

test("faults are named, and a phone needs no sideways scrolling", async () => {
  const page = await visit(undefined, { viewport: { width: 360, height: 700 } });
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  await page.getByLabel(/Most samples/).fill("many");
  assert.match(await page.getByRole("alert").textContent(), /"maxSamples" must be a whole number/);
  await page.evaluate(() => {
    location.hash = "v1=AAAA";
  });
  await page.getByText("cut short or damaged").waitFor();
  await page.close();
});

test("the playground loads no grid code until a grid is dropped on it", async () => {
  const page = await site.visit("#example=convex-qcqp");
  await waitForStatus(page, /after \d+ samples/);
  const loaded = await page.evaluate(() =>
    performance.getEntriesByType("resource").map((e) => e.name),
  );
  assert.ok(loaded.some((name) => name.endsWith(".wasm")));
  assert.ok(!loaded.some((name) => name.includes("grid")));
  await drop(page, "features.m", FEATURES);
  await page.getByText("The file's operating point is safe").waitFor();
  await page.close();
});

test("on a phone the network is on the first screen", async () => {
  const page = await visit(undefined, { viewport: { width: 360, height: 640 } });
  const { y, height } = await page.getByRole("region", { name: "Network" }).boundingBox();
  assert.ok(y + height <= 640, `${y} + ${height}`);
  await page.close();
});

test("a feeder shows its power flow, and a case without costs its losses", async () => {
  const page = await visit();
  await drop(page, "feeder.m", fixture("feeder.m").replace("1.1 0.9", "1.1 0.95"));
  await waitForStatus(page, /^The power flow breaks 1 limit/);
  await page.getByText(/The lowest voltage is 0\.941\d p.u., at bus 2/).waitFor();
  await page.getByRole("cell", { name: "bus 2 voltage minimum" }).waitFor();
  await drop(page, "free.m", FEATURES.replace("mpc.gencost", "mpc.prices"));
  await page.getByText(/MW of losses, which saves/).waitFor();
  await page.close();
});
