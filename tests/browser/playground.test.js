import assert from "node:assert/strict";
import { after, test } from "node:test";
import { minimize } from "safestep";
import {
  answer,
  COLOURS,
  findColour,
  openSite,
  problemText,
  typeProblem,
  waitForStatus,
} from "./site.js";

const site = await openSite();
after(() => site.close());

const DISC = `var a = 0.5
var b = -0.5
maximize a + 2b
subject to
disc: a^2 + b^2 <= 1
lipschitz 4
smoothness 2`;

async function centreOfStart(page) {
  const { x, y, width, height } = await page
    .getByRole("button", { name: "Start point" })
    .boundingBox();
  return { x: x + width / 2, y: y + height / 2 };
}

async function dragStart(page, right, down) {
  const { x, y } = await centreOfStart(page);
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x + right, y + down, { steps: 5 });
  await page.mouse.up();
}

test("opens on the furnace, already playing, and sharp", async () => {
  const page = await site.visit("", { reducedMotion: "no-preference", deviceScaleFactor: 2 });
  await waitForStatus(page, /^Converged after \d+ samples, 0 unsafe$/);
  assert.match(await problemText(page), /lining:/);
  await page.getByRole("button", { name: "Pause" }).click();
  await page.getByRole("button", { name: "Play" }).waitFor();
  const ratio = await page
    .locator("canvas")
    .first()
    .evaluate((canvas) => canvas.width / canvas.clientWidth);
  assert.equal(ratio, 2);
});

test("type a problem, scrub through its run, and drag its start", async () => {
  const page = await site.visit("#method=szo-qq");
  await typeProblem(page, DISC);
  const inNode = await minimize({ problem: DISC, method: "szo-qq" });
  await waitForStatus(page, new RegExp(`^Converged after ${inNode.samples} samples, 0 unsafe$`));
  assert.ok(Math.abs((await answer(page, "objective")) - Math.sqrt(5)) < 1e-4);
  assert.ok(Math.abs((await answer(page, "b")) - 2 / Math.sqrt(5)) < 1e-3);
  assert.ok((await findColour(page, "map", COLOURS.unsafe)).area > 20_000);
  assert.equal((await findColour(page, "map", COLOURS.alarm)).area, 0);

  // After the start and two probes, the first safe set lies around the start.
  const start = await centreOfStart(page);
  const lastSet = await findColour(page, "map", COLOURS.safe);
  await page.getByRole("slider", { name: "Sample" }).fill("2");
  assert.equal((await findColour(page, "map", COLOURS.safe)).area, 0);
  await page.getByRole("button", { name: "Step forward" }).click();
  await page.getByText(`sample 3 of ${inNode.samples}`).waitFor();
  const firstSet = await findColour(page, "map", COLOURS.safe);
  assert.ok(firstSet.area > 500 && firstSet.y > lastSet.y + 100);
  assert.ok(firstSet.x < start.x && firstSet.y < start.y, "its centre is toward the disc's");
  const dot = await findColour(page, "objective", COLOURS.path);
  await page.getByRole("slider", { name: "Sample" }).fill(String(inNode.samples));
  assert.ok(
    (await findColour(page, "objective", COLOURS.path)).x > dot.x + 20,
    "the curve keeps step",
  );

  await dragStart(page, -90, -40);
  const moved = await problemText(page);
  const [a, b] = [...moved.matchAll(/var . = (\S+)/g)].map((match) => Number(match[1]));
  assert.ok(a < 0.4 && b > -0.45, moved);
  const rerun = await minimize({ problem: moved, method: "szo-qq" });
  await waitForStatus(page, new RegExp(`^Converged after ${rerun.samples} samples, 0 unsafe$`));
  assert.ok(Math.abs((await centreOfStart(page)).x - (start.x - 90)) < 2);

  await dragStart(page, 260, 80);
  await waitForStatus(page, /start violates the constraint "disc"/);
  assert.ok((await findColour(page, "map", COLOURS.alarm)).area > 10);
});

test("the safe ground of a moved start is drawn before it is let go", async () => {
  const page = await site.visit("#example=nonconvex-qcqp");
  await page.getByText("proved safe so far").waitFor();
  const { x, y } = await centreOfStart(page);
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x - 90, y + 70);
  const editor = page.getByRole("textbox", { name: "Problem" });
  await editor.filter({ hasText: /x1 = 0\.6/ }).waitFor();
  const { samples } = await minimize({ problem: await problemText(page) });
  await page.getByText(`sample ${samples} of ${samples}`).waitFor();
  await page.getByText("proved safe so far").waitFor();
  assert.ok((await findColour(page, "map", COLOURS.safe)).area > 20);
});

test("a fault is underlined where it is, with a remedy", async () => {
  const page = await site.visit();
  await typeProblem(page, "var größe = 1\nminimize große^2");
  await page
    .getByRole("alert")
    .filter({ hasText: /Line 2, column 10: .*Did you mean "größe"/ })
    .waitFor();
  assert.equal(await page.locator(".cm-lintRange-error").textContent(), "große");
});

test("constants that are too small show their violations", async () => {
  const page = await site.visit("#example=convex-qcqp&method=szo-qq");
  await page.getByRole("textbox", { name: /^L / }).fill("0.2");
  await page.getByRole("textbox", { name: /^M / }).fill("0.2");
  await waitForStatus(page, /^Converged after \d+ samples, [1-9] unsafe$/);
  assert.match(await problemText(page), /lipschitz 0.2\nsmoothness 0.2/);
  await page.getByText("No proof of safety").waitFor();
  await page.getByText("set taken for safe").waitFor();
  assert.ok((await findColour(page, "constraint", COLOURS.alarm)).area > 10);
  await page.getByRole("textbox", { name: /^μ / }).fill("-1");
  await page.getByRole("alert").filter({ hasText: '"mu" must be a number' }).waitFor();
});

test("with no constants typed they are proved and shown; too small ones get a warning", async () => {
  const page = await site.visit("#example=convex-qcqp");
  await typeProblem(page, DISC.replace(/\nlipschitz.*/s, ""));
  await page.getByText("Safety is proved").waitFor();
  await page.getByText("The bounds that safety rested on").click();
  await page.getByRole("row", { name: /^disc \S+ 2 proved$/ }).waitFor();
  // Relaxing a² + b² <= r raises the best value, √(5r), by √5/2 per unit.
  await page
    .getByText("“disc” holds the objective back. Relaxing it a little gains about 1.12")
    .waitFor();
  await page.getByRole("textbox", { name: /^M / }).fill("1.5");
  await page
    .locator(".stage")
    .getByText(/"disc".* M /)
    .waitFor();
});

test("one variable gets a graph with the safe interval", async () => {
  const page = await site.visit("#example=one-dimension&method=szo-qq");
  await waitForStatus(page, /^Converged/);
  assert.ok(Math.abs((await answer(page, "x")) + 0.5) < 1e-3);
  await page.getByRole("slider", { name: "Sample" }).fill("2");
  const interval = await findColour(page, "map", COLOURS.safe);
  assert.ok(interval.area > 5000 && interval.x < (await centreOfStart(page)).x);
});

test("a long run can be stopped, and keeps its best point", async () => {
  const page = await site.visit("#method=szo-qq");
  await typeProblem(
    page,
    "var x[1..300] = 1\nminimize sum(x[j]^2 for j in 1..300)\nsmoothness 1e4",
  );
  await waitForStatus(page, /^Running: \d{4}/);
  await page.getByRole("button", { name: "Stop" }).click();
  await waitForStatus(page, /^Stopped after \d+ samples, 0 unsafe$/);
  assert.ok((await answer(page, "objective")) < 300);
});

test("nothing overflows a narrow screen", async () => {
  const page = await site.visit("", { viewport: { width: 360, height: 700 } });
  await waitForStatus(page, /^Converged/);
  assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
});

test("the package gives the same bits in a page as in Node", async () => {
  const page = await site.visit();
  const options = { problem: DISC, method: "szo-qq" };
  const run = async ([url, options]) => (await import(url)).minimize(options);
  const inPage = await page.evaluate(run, [`${site.origin}/package/index.js`, options]);
  assert.deepEqual(inPage, await minimize(options));
});

test("limits that move are drawn as they are at the sample shown", async () => {
  const page = await site.visit("#example=moving-limits");
  await waitForStatus(page, /after 600 samples, 0 unsafe/);
  const unsafeAreaAt = async (sample) => {
    await page.getByRole("slider", { name: "Sample" }).fill(`${sample}`);
    return (await findColour(page, "map", COLOURS.unsafe)).area;
  };
  // Both limits are near their widest at the first, and their narrowest at the second.
  assert.ok((await unsafeAreaAt(60)) < 0.9 * (await unsafeAreaAt(283)));
});
