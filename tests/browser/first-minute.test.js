// What a new visitor meets: the opening, a pasted problem, help in the editor, and remedies.
import assert from "node:assert/strict";
import { after, test } from "node:test";
import { parseProblem } from "safestep";
import { WORDS } from "../../www/page/vocabulary.js";
import {
  answer,
  COLOURS,
  description,
  findColour,
  openSite,
  problemText,
  share,
  typeProblem,
  violations,
  waitForStatus,
} from "./site.js";

const site = await openSite();
after(() => site.close());

const TEXTBOOK = `Maximize Z = 3x + 5y
Subject to:
  x ≤ 4          (plant 1)
  2y ≤ 12        (plant 2)
  3x + 2y ≤ 18   (plant 3)
  x, y ≥ 0`;

/** The present region on white, by itself and over the ground so far. */
const FILLS = [
  [199, 234, 224],
  [171, 223, 209],
];

async function paste(page, text) {
  await page.getByRole("textbox", { name: "Problem" }).click();
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.insertText(text);
}

test("it opens on an ordinary solver beside ours, and only that one has red crosses", async () => {
  const page = await site.visit();
  await waitForStatus(page, /^Converged after \d+ samples, 0 unsafe$/);
  await page.getByText(/SQP, an ordinary solver, broke a limit in \d+ of its/).waitFor();
  const box = await page.locator('canvas[data-picture="pair"]').boundingBox();
  const crosses = await findColour(page, "pair", COLOURS.alarm);
  assert.ok(crosses.area > 150 && crosses.x > box.x + 0.6 * box.width);
  assert.match(await description(page, "pair"), /, 0 unsafe, Auto .*, [1-9]\d+ unsafe, SQP/);
  assert.ok(await page.getByRole("textbox", { name: /^L / }).isHidden());
  assert.deepEqual(await violations(page), []);
});

test("a pasted textbook LP gets its answer, and the page says how it was read", async () => {
  const page = await site.visit();
  await waitForStatus(page, /^Converged/);
  await paste(page, TEXTBOOK);
  await page.getByText("Start found on the formulas, at no cost in samples.").waitFor();
  await page.getByText(/which cost no sample: x = \S+, y = /).waitFor();
  await waitForStatus(page, /^Converged after \d+ samples, 0 unsafe$/);
  for (const [name, value] of Object.entries({ objective: 36, x: 2, y: 6 })) {
    assert.ok(Math.abs((await answer(page, name)) - value) < 1e-3, name);
  }
  await page.getByText(/variables x, y\s+maximize 3\*x \+ 5\*y/).waitFor();
  await page.getByText('"(plant 1)" is taken for a remark').waitFor();
  assert.ok(await page.getByRole("table", { name: "Comparison" }).isHidden());
  assert.deepEqual(await violations(page), []);
});

for (const [mode, lines, legend] of [
  ["proved bounds", "", "proved safe now"],
  ["given constants", "lipschitz 4; smoothness 2", "proved safe now"],
  ["noise", "noise 0.01", "proved safe now"],
  ["drift", "drift 0.0001", "proved safe now"],
]) {
  test(`auto's safe set is drawn, and grows, with ${mode}`, async () => {
    const page = await site.visit("#example=convex-qcqp");
    await page.getByText("Budget, noise and seed").click();
    await page.getByRole("textbox", { name: /Most samples/ }).fill("40");
    await paste(page, `var a = -0.5; var b = -0.5; maximize a + 2b; a^2 + b^2 <= 1\n${lines}`);
    await page.getByRole("cell", { name: "a", exact: true }).waitFor();
    await page.getByText(legend).waitFor();
    // Without the true map behind it, the region has its own colour.
    await page.getByRole("button", { name: "Solver’s view" }).click();
    const areaAt = async (sample) => {
      await page.getByRole("slider", { name: "Sample" }).fill(sample);
      const [once, twice] = await Promise.all(FILLS.map((fill) => findColour(page, "map", fill)));
      return once.area + twice.area;
    };
    const last = await page.getByRole("slider", { name: "Sample" }).getAttribute("max");
    // The regions are traced after the run.
    for (let tries = 0; ; tries++) {
      const areas = [await areaAt("1"), await areaAt(last)];
      if (areas[0] > 0 && areas[1] > 1.2 * areas[0] && areas[1] > 20_000) break;
      assert.ok(tries < 200, String(areas));
      await page.waitForTimeout(100);
    }
  });
}

test("the solver's view hides the true map, and a link keeps it", async () => {
  const page = await site.visit("#example=furnace");
  await page.getByText("proved safe so far").waitFor();
  assert.ok((await findColour(page, "map", COLOURS.unsafe)).area > 20_000);
  await page.getByRole("button", { name: "Solver’s view" }).click();
  const other = await site.visit(await share(page));
  await other.getByText("proved safe so far").waitFor();
  assert.ok((await findColour(other, "map", COLOURS.unsafe)).area < 100);
  await page.getByText("works only on this computer").waitFor();
});

test("an unsafe start and refuted constants each get a button that mends them", async () => {
  const page = await site.visit("#example=convex-qcqp");
  await paste(page, "var x = 3; var y = 3; maximize x + y; x^2 + y^2 <= 2");
  await waitForStatus(page, /start violates/);
  await page.getByRole("button", { name: "Find a safe start" }).click();
  await waitForStatus(page, /^Converged after \d+ samples, 0 unsafe$/);
  assert.match(await problemText(page), /findStart/);

  await paste(page, "var x = 0; var y = 0; maximize x + y; x^2 + y^2 <= 2\nsmoothness 0.01");
  await page.getByRole("button", { name: "Prove L and M instead" }).click();
  await page.getByText("Safety is proved").waitFor();
  assert.doesNotMatch(await problemText(page), /smoothness/);
});

test("a new problem starts from a template, with completion and help", async () => {
  const page = await site.visit();
  await page.getByRole("combobox", { name: "Example" }).selectOption("New problem");
  await page.getByRole("cell", { name: "y", exact: true }).waitFor();
  assert.ok(Math.abs((await answer(page, "objective")) - 29) < 1e-3);
  await page.locator(".token-keyword", { hasText: "maximize" }).hover();
  await page.getByText("Seek the highest value.").waitFor();

  await typeProblem(page, "mini");
  await page.getByRole("option", { name: "minimize" }).click();
  await page.keyboard.type(" (speed - 1)^2\nspe");
  await page.getByRole("option", { name: "speed", exact: true }).waitFor();
  await page.keyboard.press("Enter");
  assert.match(await problemText(page), /^minimize \(speed - 1\)\^2\nspe\n/);
});

test("every example in the editor's help is sound problem text", async () => {
  for (const [word, example] of WORDS) {
    const objective = /^m..imize/.test(example) ? "" : "minimize x + y";
    await assert.doesNotReject(
      parseProblem(`var x = 1; var y = 1; ${objective}\n${example}`),
      word,
    );
  }
});

test("on a phone the map follows the editor", async () => {
  const page = await site.visit("#example=furnace", { viewport: { width: 390, height: 844 } });
  await waitForStatus(page, /^Converged/);
  const [editor, map] = await Promise.all(
    [".cm-editor", 'canvas[data-picture="map"]'].map((part) => page.locator(part).boundingBox()),
  );
  assert.ok(map.y > editor.y && map.y - editor.y - editor.height < 300 && map.y < 700);
});

test("an unknown example lists the known ones", async () => {
  const page = await site.visit("#example=oven");
  await page.getByText(/no example "oven". The examples are furnace, reactor/).waitFor();
});
