import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { planInputs } from "safestep/control";
import { readTable } from "../../www/table/read.js";
import { seeded } from "../random.js";
import { COLOURS, drop, openSite, serve, share, violations, waitForStatus } from "./site.js";

const site = await openSite();
const pages = {};
const host = await serve(import.meta.dirname, {}, pages);
after(() => {
  host.close();
  return site.close();
});

const field = (page, name) => page.getByRole("textbox", { name, exact: true });
const settled = (page) => page.locator('[role="status"][aria-busy="false"]').waitFor();

async function saved(page, name) {
  const press = page.getByRole("button", { name }).click();
  const [download] = await Promise.all([page.waitForEvent("download"), press]);
  return readFileSync(await download.path(), "utf8");
}

function hasColour(page, name, rgb) {
  return page.getByRole("img", { name }).evaluate(async (canvas, rgb) => {
    await new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)));
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    return data.some(
      (_, k) => k % 4 === 0 && rgb.every((part, c) => Math.abs(data[k + c] - part) < 10),
    );
  }, rgb);
}

/** An oven at rest at 20 °C, as a German logger would save it, and its temperature afterwards. */
function oven(rows) {
  const { below } = seeded(1);
  const [lines, record] = [
    ["Zeit (s);<b>Heater</b> (kW);Oven (°C);Remark"],
    { inputs: [], outputs: [] },
  ];
  let warmth = 0;
  for (let step = 0; step < rows; step++) {
    const [power, reading] = [below(81) / 10, Number((20 + warmth).toFixed(2))];
    lines.push(
      `${10 * step};${power};${reading};${step === 5 ? "door shut" : ""}`.replaceAll(".", ","),
    );
    record.inputs.push(power);
    record.outputs.push(reading);
    warmth = 0.9 * warmth + 2 * power;
  }
  return { text: lines.join("\r\n"), record, warmth };
}

const OVEN_FIELDS = {
  "Oven: At rest": "20",
  "<b>Heater</b>: At rest": "0",
  "<b>Heater</b>: Weight": "1",
  "Oven: Target": "150",
  "Oven: At most": "140",
  "<b>Heater</b>: At most": "12",
  "Oven: Noise bound": "0.005",
};

test("the tab opens on a calibrated plan, its held-out fit and its closed loop", async () => {
  const page = await site.visit("control.html");
  await waitForStatus(page, /^Plan keeps every limit, at a risk of 1%$/);
  await page.getByText(/A limit was broken in 0 of \d+ steps/).waitFor();
  await page.getByText(/“Oven” is typically off by 0.2\d °C, a fit of 9\d%/).waitFor();
  assert.ok(await hasColour(page, /^Oven.*closed loop/, COLOURS.path));
  assert.deepEqual(await violations(page), []);
  await field(page, "Risk, %").fill("10");
  await waitForStatus(page, /at a risk of 10%$/);
  await page.close();
});

test("with only a target, a dropped record is steered there by a plan and by a policy", async () => {
  const page = await site.visit("control.html");
  const { text, warmth } = oven(400);
  await waitForStatus(page, /Plan/);
  await drop(page, "oven.csv", text);
  await field(page, "Oven: Target").fill("125");
  await field(page, "Horizon").fill("15");
  await page.locator('[aria-label="<b>Heater</b>: At rest"][placeholder="5.25"]').waitFor();
  await settled(page);
  const table = readTable(await saved(page, "Export CSV"));
  const powers = [...table.numbers(table.find({ name: "<b>Heater</b>", unit: "kW" }))];
  assert.ok(powers.every((power) => power >= 0 && power <= 8));
  const reached = 20 + powers.reduce((now, power) => 0.9 * now + 2 * power, warmth);
  assert.ok(Math.abs(reached - 125) < 0.2, `${reached}`);

  await page.getByRole("combobox", { name: "Design" }).selectOption("policy");
  await waitForStatus(page, /^Policy keeps every limit/);
  assert.deepEqual(JSON.parse(await saved(page, "Export JSON")).outputRest, [125]);
  await page.close();
});

test("rows that are newest first, with no clock to say so, can be reversed", async () => {
  const page = await site.visit("control.html");
  const { inputs, outputs } = oven(400).record;
  await waitForStatus(page, /Plan/);
  const rows = inputs.map((power, k) => `${power},${outputs[k]}`).reverse();
  await drop(page, "oven.csv", ["u,y", ...rows].join("\n"));
  const doubt = page.getByText(/earlier outputs help to foretell "u"/);
  await doubt.waitFor();
  await page.getByRole("button", { name: "Reverse rows" }).click();
  await settled(page);
  assert.ok(await doubt.isHidden());
  await page.getByText(/a fit of 100%/).waitFor();
  await page.close();
});

test("the room is safe where plain prediction is seen to cross its limit", async () => {
  const page = await site.visit("control.html#example=room");
  await waitForStatus(page, /^Plan keeps every limit, at a cost of at most 56077.5$/);
  await page
    .getByText(/broke a limit for 0 of \d+ fresh records, and plain prediction for [1-9]/)
    .waitFor();
  await page.getByText("No recorded or recent output is off by more than 0.01.").waitFor();
  assert.ok(await hasColour(page, /^Close-up/, COLOURS.alarm));
  assert.ok(await hasColour(page, /^Near the heater.*predicted/, COLOURS.unsafe));
  assert.deepEqual(await violations(page), []);

  await page.getByRole("slider", { name: "Heating: At most" }).fill("50");
  await waitForStatus(page, /limits cannot be met/);
  assert.match(
    await page.getByRole("alert").textContent(),
    /"Near the heater" above 20 at step 1. Widen the input/,
  );
  assert.ok(await page.getByRole("button", { name: "Export CSV" }).isHidden());
  await field(page, "Heating: At most").fill("");
  await field(page, "Noise").fill("1");
  await field(page, "Past").fill("3");
  await waitForStatus(page, /too noisy/);
  await page.getByRole("img", { name: /^Smallest singular value/ }).waitFor();
  await page.close();
});

test("a dropped record gives a plan that is exported, shared, and safe on its plant", async () => {
  const page = await site.visit("control.html");
  const { text, record, warmth } = oven(400);
  await waitForStatus(page, /Plan/);
  await drop(page, "oven.csv", text);
  await page.getByText(/Grey values come from the record/).waitFor();
  for (const [name, value] of Object.entries(OVEN_FIELDS)) await field(page, name).fill(value);
  await settled(page);
  const status = await waitForStatus(page, /keeps every limit/);

  const table = readTable(await saved(page, "Export CSV"));
  const powers = [...table.numbers(table.find({ name: "<b>Heater</b>", unit: "kW" }))];
  let [now, hottest] = [warmth, 0];
  for (const power of powers.slice(0, -1)) {
    now = 0.9 * now + 2 * power;
    hottest = Math.max(hottest, 20 + now);
  }
  assert.ok(hottest > 139.5 && hottest <= 140 && Math.max(...powers) === 12, `${hottest}`);
  const outputUpper = [null, ...Array(9).fill(140)];
  const options = {
    horizon: 10,
    noiseBound: 0.005,
    outputRest: 20,
    reference: 150,
    inputLower: 0,
    inputUpper: 12,
    outputUpper,
  };
  const { signals, design, conditions, ...plan } = JSON.parse(await saved(page, "Export JSON"));
  const expected = await planInputs({ record, recent: record, ...options });
  assert.deepEqual(
    [plan.inputs, plan.errorBars, conditions],
    [expected.inputs, expected.errorBars, expected.conditions],
  );
  assert.match(await saved(page, "Export SVG"), /^<svg.*&lt;b(&gt;|>)Heater/s);

  await drop(page, "faulty.csv", "only\n1\n2\n");
  await page.getByRole("alert").filter({ hasText: "faulty.csv: A record needs 2" }).waitFor();
  const other = await site.visit(await share(page));
  assert.equal(await waitForStatus(other, /Plan/), status);
  await other.getByRole("combobox", { name: "Design" }).selectOption("policy");
  await field(other, "<b>Heater</b>: At least").fill("-1000");
  await field(other, "<b>Heater</b>: At most").fill("1000");
  await waitForStatus(other, /^Policy keeps every limit/);
  await other.getByText(/bootstrap estimate, not a proof/).waitFor();
  await Promise.all([page.close(), other.close()]);
});

test("the robust search shows its progress, and its gain is exported", async () => {
  const page = await site.visit("control.html#example=double-integrator", { colorScheme: "dark" });
  await waitForStatus(page, /^Policy keeps every limit, at a cost of at most 187\.0/);
  assert.equal(await page.locator("progress").evaluate((bar) => bar.value), 1);
  await page.getByText(/broke a limit in 0 of 50 runs/).waitFor();
  const gain = readTable(await saved(page, "Export gain"));
  assert.deepEqual([gain.rows.length, gain.columns.length], [11, 13]);
  assert.deepEqual(await violations(page), []);
  await page.close();
});

test("links of version 1 open, and a damaged one gets a message", async () => {
  const links = JSON.parse(readFileSync(new URL("../fixtures/control-1.json", import.meta.url)));
  for (const { fragment, status } of links) {
    const page = await site.visit(`control.html#${fragment}`);
    await waitForStatus(page, new RegExp(status));
    await page.goto(page.url().slice(0, -20));
    await page.getByRole("alert").filter({ hasText: "cut short" }).waitFor();
    await page.close();
  }
});

test("it is embedded on another origin and in an iframe, and fits a phone", async () => {
  pages["/lesson.html"] = `<!doctype html><meta charset="utf-8">
    <script type="module" src="${site.origin}/site/embed.js"></script>
    <safestep-control example="tanks" panels="setup"></safestep-control>`;
  const phone = { viewport: { width: 360, height: 740 } };
  for (const address of [
    `${host.origin}/lesson.html`,
    "embed.html?control#example=tanks",
    "control.html#example=tanks",
  ]) {
    const page = await site.visit(address, phone);
    await waitForStatus(page, /^Plan keeps every limit/);
    assert.ok(await hasColour(page, /^Pump 1.*planned/, COLOURS.path));
    assert.equal(await field(page, "Horizon").isVisible(), !address.startsWith("embed"));
    assert.ok(await page.evaluate(() => document.documentElement.scrollWidth <= innerWidth));
    await page.close();
  }
});
