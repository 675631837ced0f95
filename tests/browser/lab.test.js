import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { measure } from "../../www/lab/practice.js";
import { gain, isTrulySafe } from "../lab/oven.js";
import { seeded } from "../random.js";
import {
  alerted,
  click,
  DIALS,
  downloaded,
  entries,
  field,
  fill,
  heading,
  INSTRUMENTS,
  importFile,
  practise,
  record,
  suggested,
} from "./lab-page.js";
import { openSite, waitForStatus } from "./site.js";

const site = await openSite();
after(() => site.close());

const fixture = readFileSync(new URL("../fixtures/lab-1.json", import.meta.url), "utf8");

test("the practice oven is tuned through the form, across a reload, with no unsafe trial", async (t) => {
  const [page, { next }] = [await practise(site), seeded(1)];
  let trials = 0;
  while (await page.getByRole("button", { name: "Record", exact: true }).isVisible()) {
    const settings = await suggested(page);
    assert.ok(isTrulySafe(settings), `${settings}`);
    const readings = measure(settings, next);
    if (trials === 15) {
      await field(page, "Output kg/h").fill(`${readings[0]}`);
      await page.reload();
      await heading(page, "Trial 16 of");
      assert.deepEqual(await suggested(page), settings);
      assert.equal(await field(page, "Output kg/h").inputValue(), `${readings[0]}`);
      assert.match(await page.locator(".gauge").first().innerText(), /≤ 175.°C\s+[\d.]+ to [\d.]+/);
    }
    await record(page, ++trials, readings);
  }
  const best = (await page.locator(".chosen b").allInnerTexts()).map(Number.parseFloat);
  t.diagnostic(`${(100 * gain(best)).toFixed(1)}% of the possible gain in ${trials} trials`);
  assert.ok(trials > 15 && trials <= 60 && gain(best) >= 0.8 && isTrulySafe(best));
});

test("a person sets up an experiment of their own, and its names stay text", async () => {
  const page = await site.visit("lab.html");
  await click(page, "Set up your experiment");
  const row = (name) => page.getByRole("group", { name });
  const name = "=<img src=x>";
  await field(page, "Name of the experiment").fill("<b>Furnace</b>");
  const setting = ["Name", "Unit", "Lowest", "Highest", "Dial step", "Safe value"];
  await fill(row("Setting 1"), setting, [name, "kW", 0, 10, "0,5", 20]);
  await fill(row("Quantity 1"), ["Name", "Noise"], ["Yield", 0.1]);
  await fill(row("Quantity 2"), ["Name", "Unit", "Limit: at most (≤)"], ["Heat", "°C", "80 °C"]);
  await page.reload();
  await click(page, "Set up your experiment");
  await click(page, "Save the set-up");
  await alerted(page, "the safe value is outside 0 to 10");
  await page.locator(":focus").fill("2");
  await page.getByText("Bounds on slope and curvature").click();
  await field(row("Heat"), "Slope L").fill("120");
  await page.getByText(`at most 12 °C per kW of ${name}`).waitFor();
  await click(page, "Save the set-up");

  await fill(page, ["Yield", "Heat °C"], ["1,234", "41,5"]);
  await click(page, "Record");
  await alerted(page, "could be 1.234 or 1234");
  await field(page, "Yield").fill("1,25");
  await page.getByRole("button", { name: "Record" }).dblclick();
  await heading(page, "Trial 2 of");
  assert.equal(await page.locator("main img").count(), 0);
  assert.match(
    await downloaded(page, "Save as CSV"),
    /,'=<img src=x> \(kW\),.*\r\n1,2,1.25,41.5,.*\r\n$/,
  );
});

test("a violation is met with a warning and a retreat; entries can be corrected and undone", async () => {
  const [page, { next }] = [await practise(site), seeded(2)];
  for (let k = 1; k <= 12; k++) await record(page, k, measure(await suggested(page), next));
  const tried = await suggested(page);
  const readings = measure(tried, next);
  await record(page, 13, readings);
  const rightly = await suggested(page);
  await click(page, "Undo");
  await heading(page, "Trial 13 of");
  assert.deepEqual(await suggested(page), tried);

  await record(page, 13, readings.with(1, 191));
  await alerted(page, /Surface read 191.°C, which breaks the limit Surface ≤ 175/);
  assert.notDeepEqual(await suggested(page), tried);
  assert.ok(isTrulySafe(await suggested(page)));
  await click(page, "Correct trial 13");
  await field(page.getByRole("dialog"), "Surface °C").fill(`${readings[1]}`);
  await click(page, "Save the correction");
  await page.getByRole("dialog").waitFor({ state: "hidden" });
  assert.deepEqual(await suggested(page), rightly);
  assert.equal(await page.locator(".warnings").innerText(), "");

  await fill(page, DIALS, [171.5, 1, 40]);
  await click(page, "Trial failed");
  await heading(page, "Trial 15 of");
  assert.match(await entries(page).first().innerText(), /^14\s+171.5\s+1\s+40\s.*failed/s);
});

test("rows from a spreadsheet are shown as read, and then added", async () => {
  const page = await practise(site);
  await click(page, "Paste or open a table");
  const header = "fan\ttemperature\tbelt speed\toutput\tsurface\tpower\n";
  await field(page, "Rows").fill(`${header}40\t170\t1,050\t57\t155\t12\n45\t170\t1\t57\t158\t13`);
  await alerted(page, "could be 1050 or 1.05");
  await page.getByLabel("The decimal mark is").selectOption(",");
  await page.getByLabel("These rows are").selectOption("earlier");
  await click(page, "Add 2 rows");
  await waitForStatus(page, /2 rows: saved/);
  assert.match(await entries(page).last().innerText(), /^Earlier 1\s+170\s+1.05\s+40\s+57\s/);
  await heading(page, "Trial 1 of");
});

test("a second tab follows the first, and cannot overwrite it", async () => {
  const first = await practise(site);
  const opening = first.waitForEvent("popup");
  await first.evaluate(() => void open(location.href));
  const second = await opening;
  await record(first, 1, [56, 156, 12]);
  await heading(second, "Trial 2 of");

  // As when the second tab is asleep, and hears nothing.
  await first.evaluate(() => {
    BroadcastChannel.prototype.postMessage = () => {};
  });
  await record(first, 2, [57, 156, 12]);
  await fill(second, INSTRUMENTS, [55, 156, 12]);
  await click(second, "Record");
  await alerted(second, "Not saved: another tab");
  await click(second, "Record");
  await waitForStatus(second, /Trial 3: saved/);
  await first.reload();
  await heading(first, "Trial 4 of");
  const outputs = await entries(first).locator("td:nth-of-type(4)").allInnerTexts();
  assert.deepEqual(outputs, ["55", "57", "56"]);
});

test("full storage is reported, and the entry is neither acknowledged nor lost", async () => {
  const page = await practise(site);
  await page.evaluate(() => {
    const { put } = IDBObjectStore.prototype;
    IDBObjectStore.prototype.put = () => {
      IDBObjectStore.prototype.put = put;
      throw new DOMException("", "QuotaExceededError");
    };
  });
  await fill(page, INSTRUMENTS, [56, 156, 12]);
  await click(page, "Record");
  await alerted(page, "Not saved. The browser's storage is full");
  assert.deepEqual(
    [await page.getByRole("status").innerText(), await entries(page).count()],
    ["", 0],
  );
  await click(page, "Record");
  await waitForStatus(page, /Trial 1: saved/);
});

test("blocked storage is reported, and nothing is called saved", async () => {
  const page = await site.visit("lab.html");
  await page.addInitScript(() => {
    const get = () => {
      throw new DOMException("", "SecurityError");
    };
    for (const name of ["indexedDB", "localStorage"]) Object.defineProperty(window, name, { get });
  });
  await page.reload();
  await alerted(page, "This browser blocks storage");
  await click(page, "Try the practice oven");
  await click(page, "Run the oven");
  await click(page, "Record");
  await waitForStatus(page, /Trial 1: kept in this tab only/);
});

test("experiments are imported beside the others, and a damaged file changes nothing", async () => {
  const page = await site.visit("lab.html");
  await heading(page, "Tune a real system");
  await importFile(page, fixture);
  await waitForStatus(page, /2 imported experiments: saved/);
  await importFile(page, fixture.replace('"start":170', '"start":"170"'));
  await alerted(page, "The file is damaged");
  await page.reload();
  assert.deepEqual(JSON.parse(await downloaded(page, "Export all")), JSON.parse(fixture));

  const chooser = page.getByRole("combobox", { name: "Experiment" });
  await chooser.selectOption("Kiln 2, glaçure");
  await heading(page, "Trial 5 of at most 40");
  await importFile(page, await downloaded(page, "Export"));
  await waitForStatus(page, /1 imported experiment: saved/);
  assert.equal((await chooser.getByRole("option").allInnerTexts())[2], "Kiln 2, glaçure (2)");
  page.once("dialog", (dialog) => dialog.accept());
  await click(page, "Delete");
  await chooser.getByRole("option").nth(2).waitFor({ state: "detached" });
});

test("a connection to storage that the browser drops is opened again", async () => {
  const page = await practise(site);
  await record(page, 1, [56, 156, 12]);
  await page.evaluate(() => {
    const { transaction } = IDBDatabase.prototype;
    IDBDatabase.prototype.transaction = function (...parameters) {
      IDBDatabase.prototype.transaction = transaction;
      this.close();
      return transaction.apply(this, parameters);
    };
  });
  await record(page, 2, [57, 157, 12]);

  // As when the site's data are cleared while the page is open.
  await page.evaluate(
    () =>
      new Promise((resolve) =>
        Object.assign(indexedDB.deleteDatabase("safestep.lab"), { onsuccess: () => resolve() }),
      ),
  );
  await record(page, 3, [57, 156, 12]);
  await page.reload();
  await heading(page, "Trial 4 of");
});

test("importing asks for persistent storage", async () => {
  const page = await site.visit("lab.html");
  await heading(page, "Tune a real system");
  await page.evaluate(() => {
    navigator.storage.persist = async () => Object.assign(window, { wasAsked: true });
  });
  await importFile(page, fixture);
  await waitForStatus(page, /saved/);
  assert.equal(await page.evaluate(() => window.wasAsked), true);
});
