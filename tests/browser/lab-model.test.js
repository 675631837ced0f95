import assert from "node:assert/strict";
import { after, test } from "node:test";
import { practiceExperiment, trueValues } from "../../www/lab/practice.js";
import { isTrulySafe } from "../lab/oven.js";
import { follow, glue, instruments, largest } from "../lab/plants.js";
import {
  alerted,
  click,
  downloaded,
  entries,
  field,
  fill,
  heading,
  INSTRUMENTS,
  openExperiment,
  submit,
  suggested,
  values,
} from "./lab-page.js";
import { openSite, violations } from "./site.js";

const site = await openSite();
after(() => site.close());

const OVEN = { setup: practiceExperiment(), noise: [0.5, 0.5, 0.1], truth: trueValues };
const { experiment: oven, advice } = await follow(OVEN, { count: 40 });
const picture = (page, name) => page.getByRole("img", { name });

test("a mixture with a largest change is set up in the form, and every trial keeps both", async () => {
  const page = await site.visit("lab.html");
  await click(page, "Set up your experiment");
  const row = (name) => page.getByRole("group", { name, exact: true });
  await field(page, "Name of the experiment").fill("Glue");
  await page.getByText("Largest changes, log scales").click();
  for (const [j, { name, unit, lowest, highest, step, start }] of glue.setup.settings.entries()) {
    if (j > 0) await click(page, "Add a setting");
    await fill(
      row(`Setting ${j + 1}`),
      ["Name", "Unit", "Lowest", "Highest", "Dial step", "Safe value"],
      [name, unit, lowest, highest, step, start],
    );
    await field(row(name), "Largest change per trial").fill("2");
    await row(name).getByLabel("Part of the mixture").check();
  }
  await fill(row("Quantity 1"), ["Name", "Noise"], ["Strength", 0.05]);
  await fill(row("Quantity 2"), ["Name", "Limit: at most (≤)", "Noise"], ["Viscosity", 9, 0.03]);
  await page.getByLabel("Rules among the settings").fill("Thin solvent <= 0.4 * Rezin");
  await click(page, "Save the set-up");
  await alerted(page, 'Did you mean "Resin"?');
  await page.getByLabel("Rules among the settings").fill("Thin solvent <= 0.4 * Resin");
  await click(page, "Save the set-up");

  const [dials, measure] = [["Resin %", "Filler %", "Thin solvent %"], instruments(glue, 1)];
  let before = [40, 45, 15];
  for (let k = 1; k <= 14; k++) {
    await heading(page, `Trial ${k} of`);
    const settings = (await values(page, dials)).map(Number);
    assert.equal(settings[0] + settings[1] + settings[2], 100);
    assert.ok(
      settings.every((value, j) => Math.abs(value - before[j]) <= 2) &&
        settings[2] <= 0.4 * settings[0],
    );
    await fill(page, ["Strength", "Viscosity"], measure(settings));
    assert.equal(await submit(page, k), undefined);
    before = settings;
  }
  assert.ok(before[0] > 44, `${before}`);
  await fill(page, [...dials, "Strength", "Viscosity"], [40, 45, 16, 14, 5.5]);
  await click(page, "Record");
  await alerted(page, "The settings break the rule Resin + Filler + Thin solvent = 100");

  await click(page, "Edit set-up");
  await page.getByLabel("Rules among the settings").fill("");
  await click(page, "Save the set-up");
  const [saved] = JSON.parse(await downloaded(page, "Export")).experiments;
  assert.deepEqual([saved.rules, saved.mixtureTotal, saved.trials.length], [undefined, 100, 14]);
});

test("the model is drawn: every slice, and a map whose safe region is truly safe", async () => {
  const page = await openExperiment(site, oven);
  await picture(page, "Map of").waitFor();
  assert.equal(await picture(page, / against /).count(), 9);
  const slice = picture(page, /^Surface against Temperature, with the limit Surface ≤ 175/);
  for (const mark of [".band", ".mean", ".limit", ".dots.reading", ".best"]) {
    assert.match(await slice.locator(mark).getAttribute("d"), /^M[-\d. LMh]+$/, mark);
  }
  assert.match(
    await page.locator(".obstacles").innerText(),
    /limit Power ≤ 24.kW. Allowing 1.kW more would raise Output by about [3-6]/,
  );

  await page.getByLabel("Across").selectOption("Temperature");
  await page.getByRole("combobox", { name: /^Up/ }).selectOption("Fan");
  const shares = await picture(page, "Map of Temperature and Fan").evaluate((map) => {
    const { width, height } = map.querySelector(".unknown").getBBox();
    const grid = Array.from({ length: 400 }, (_, k) => [
      ((k % 20) + 0.5) / 20,
      (Math.floor(k / 20) + 0.5) / 20,
    ]);
    return grid.filter(([x, y]) =>
      map.querySelector(".safe").isPointInFill(new DOMPoint(x * width, (1 - y) * height)),
    );
  });
  assert.ok(shares.length > 20);
  for (const [x, y] of shares)
    assert.ok(isTrulySafe([150 + 110 * x, advice.best.settings[1], 20 + 80 * y]));
});

test("what if: a setting of one's own is judged before it is run", async () => {
  const page = await openExperiment(site, oven);
  const card = page.locator(".what-if");
  await card.getByText("What if?").click();
  const imagined = ["What if Temperature °C", "What if Belt speed m/min", "What if Fan %"];
  await fill(card, imagined, [260, 2, 80]);
  await card.getByText(/Believed unsafe.*breaks Surface ≤ 175/).waitFor();
  await fill(card, imagined, [260, 2, 180]);
  await card.getByText("Fan must be from 20 to 100").waitFor();
  const settings = advice.best.settings.with(0, advice.best.settings[0] - 10);
  await fill(card, imagined, settings);
  await card.getByText("Believed safe").waitFor();
  const [low, high] = (await card.locator(".gauge b").first().innerText())
    .split(" to ")
    .map(Number.parseFloat);
  assert.ok(low <= trueValues(settings)[1] && trueValues(settings)[1] <= high);
  await click(page, "Use for the next trial");
  assert.deepEqual(await suggested(page), settings);
  await page.locator("form.next").getByText("Believed safe").waitFor();
});

test("the report prints, and saves as one file in which names and notes stay text", async () => {
  const markup = '</title></style><img src=x onerror="alert(1)">';
  const page = await openExperiment(site, {
    ...oven,
    name: markup,
    settings: oven.settings.with(0, { ...oven.settings[0], name: markup }),
    quantities: oven.quantities.with(1, { ...oven.quantities[1], unit: "<b>" }),
    trials: oven.trials.with(3, { ...oven.trials[3], note: "<script>alert(2)</script>" }),
  });
  await click(page, "Report");
  const body = await downloaded(page, "Save as one file");
  const sheets = (await page.pdf({ format: "A4" })).toString("latin1").match(/\/Type \/Page\b/g);
  assert.ok(sheets.length >= 3 && sheets.length <= 5, `${sheets.length} pages`);

  const address = `${site.origin}/report.html`;
  const before = (page) =>
    page.route(address, (route) => route.fulfill({ body, contentType: "text/html" }));
  const file = await site.visit(address, { before });
  assert.equal(await file.title(), markup);
  assert.equal(await file.locator("img, script, link, [src], [href]").count(), 0);
  assert.deepEqual(await file.locator("section > h2").allInnerTexts(), [
    "Best safe setting",
    "What safety rested on",
    "Set-up",
    "Readings",
    "What the model believes",
    "Trials",
  ]);
  const text = await file.locator("main").innerText();
  for (const part of [
    "<script>alert(2)</script>",
    `${markup} (°C)`,
    "margin",
    "That is no proof",
    "No reading of the 40 trials",
  ]) {
    assert.ok(text.includes(part), part);
  }
  assert.equal(await file.getByRole("img").count(), 3 + 9 + 1);
  assert.equal(
    await file
      .locator("path.mean")
      .first()
      .evaluate((path) => getComputedStyle(path).fill),
    "none",
  );
  assert.deepEqual(await violations(file), []);
});

test("the largest experiment opens a page of its table at a time, and takes one more trial", async () => {
  const { experiment, measure } = largest(1999);
  const page = await openExperiment(site, experiment, {
    before: (page) => page.setDefaultTimeout(120_000),
  });
  assert.equal(await entries(page).count(), 25);
  await page.getByLabel("Entries shown").selectOption("Trial 24 to trial 1");
  assert.match(await entries(page).last().innerText(), /^1\s+30\s/);
  const card = page.locator("form.next");
  const settings = await card
    .locator("[name^=setting]")
    .evaluateAll((fields) => fields.map(({ value }) => Number(value)));
  for (const [i, reading] of measure(settings).entries())
    await card.locator(`[name="reading.${i}"]`).fill(`${reading}`);
  await card.locator("[type=submit]").click();
  await card.getByText("Trial 2000: saved").waitFor();
});

for (const colorScheme of ["light", "dark"]) {
  test(`every view fits 360 px, and axe-core finds nothing in the ${colorScheme} theme`, async () => {
    const options = { colorScheme, viewport: { width: 360, height: 740 } };
    async function inspect(page) {
      assert.deepEqual(await violations(page), []);
      assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
    }
    const welcome = await site.visit("lab.html", options);
    await heading(welcome, "Tune a real system");
    await inspect(welcome);

    const page = await openExperiment(site, { ...oven, trials: oven.trials.slice(0, 10) }, options);
    await fill(page, INSTRUMENTS, [600, 190, 14]);
    await submit(page, 11);
    await inspect(page);
    await click(page, "Keep as typed");
    await heading(page, "Trial 12 of");
    await page.getByText("What if?").click();
    await page.locator(".what-if .belief").waitFor();
    await picture(page, "Map of").waitFor();
    await inspect(page);

    await click(page, "Correct trial 3");
    await inspect(page);
    await click(page, "Cancel");
    await click(page, "Paste or open a table");
    await field(page, "Rows").fill("Temp,Belt speed,Fan,Output,Surface,Power\n170,1,40,56,155,13");
    await page.getByText("was taken for").waitFor();
    await inspect(page);
    await click(page, "Cancel");
    await click(page, "Edit set-up");
    for (const summary of await page.locator(".setup summary").all()) await summary.click();
    await inspect(page);
    await click(page, "Cancel");
    await click(page, "Report");
    await heading(page, "What safety rested on");
    await inspect(page);
  });
}
