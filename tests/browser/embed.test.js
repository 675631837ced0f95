import assert from "node:assert/strict";
import { after, test } from "node:test";
import { minimize } from "safestep";
import { COLOURS, findColour, openSite, problemText, serve, share, waitForStatus } from "./site.js";

const site = await openSite();
const pages = {};
/** Another origin, with nothing but the pages that a test gives it. */
const host = await serve(import.meta.dirname, {}, pages);
after(() => {
  host.close();
  return site.close();
});

const SCRIPT = `<script type="module" src="${site.origin}/site/embed.js"></script>`;
const TEXT = "var a = 0\nminimize (a - 2)^2\nsubject to\n  a <= 1\nlipschitz 4; smoothness 2\n";
const embed = (attributes, text = "") =>
  `<safestep-playground ${attributes}>${text}</safestep-playground>`;

function visitHost(markup, options) {
  const path = `/${Object.keys(pages).length}.html`;
  pages[path] = `<!doctype html><meta charset="utf-8">${markup}`;
  return site.visit(host.origin + path, options);
}

test("inline text runs in a worker on another origin, and opens in the playground", async () => {
  const indented = `\n${TEXT.replace(/^(?=.)/gm, "    ")}  `;
  const page = await visitHost(SCRIPT + embed('method="szo-qq"', indented));
  const { samples } = await minimize({ problem: TEXT, method: "szo-qq" });
  await waitForStatus(page, new RegExp(`^Converged after ${samples} samples, 0 unsafe$`));
  assert.equal(page.workers().length, 1);
  await page.getByRole("slider", { name: "Sample" }).fill("3");
  const press = page.getByRole("link", { name: "Open in playground" }).click();
  const [opened] = await Promise.all([page.context().waitForEvent("page"), press]);
  await opened.getByText(`sample 3 of ${samples}`).waitFor();
  assert.equal((await problemText(opened)).trim(), TEXT.trim());
});

test("a playground and a control tab on one page each get their own worker", async () => {
  const page = await visitHost(`${SCRIPT}${embed("", TEXT)}<safestep-control></safestep-control>`);
  await waitForStatus(page.locator("safestep-playground"), /^Converged/);
  await page.locator("safestep-control").scrollIntoViewIfNeeded();
  await waitForStatus(page.locator("safestep-control"), /^Plan keeps every limit/);
});

test("ten load as they come into view, share one module, and clean up", async () => {
  const requests = [];
  const before = (page) => page.context().on("request", (request) => requests.push(request.url()));
  const ten = embed('example="convex-qcqp" method="szo-lp" height="300"').repeat(10);
  const page = await visitHost(`${SCRIPT}<div style="height: 3000px"></div>${ten}`, { before });
  const loaded = (pattern) => requests.filter((url) => pattern.test(url)).length;
  await page.waitForTimeout(300);
  assert.equal(loaded(/\.wasm$|mount/), 0);
  for (const element of await page.locator("safestep-playground").all()) {
    await element.scrollIntoViewIfNeeded();
    await waitForStatus(element, /^Converged/);
    assert.equal((await element.boundingBox()).height, 300);
  }
  // SZO-LP is in the package's module, which they share too.
  assert.deepEqual([/playground_bg/, /safestep_bg/, /\.wasm$/, /editor/].map(loaded), [1, 1, 2, 0]);

  const ended = page.workers().map((worker) => worker.waitForEvent("close"));
  const first = await page.locator("safestep-playground").first().elementHandle();
  await page.evaluate(() => document.body.replaceChildren());
  await Promise.all(ended);
  await first.evaluate((element) => document.body.append(element));
  await waitForStatus(page, /^Converged/);
});

test("styles neither leak out nor get in, and the theme follows the page", async () => {
  const markup = `${SCRIPT}<button class="card">mine</button>${embed('method="szo-qq" panels="+problem"', TEXT)}`;
  const hostile = `body > * { font: italic 40px/3 serif; letter-spacing: 5px; text-align: right; white-space: pre;
    text-transform: uppercase; --ink: red; --pictures-height: 9px } canvas, div { display: none !important }`;
  const looks = async (page) => {
    await waitForStatus(page, /^Converged/);
    await page.getByRole("textbox", { name: "Problem" }).waitFor();
    const { width, height } = await page.locator("safestep-playground").boundingBox();
    const style = (element) => {
      const { font, color, letterSpacing, textTransform } = getComputedStyle(element);
      return [font, color, letterSpacing, textTransform];
    };
    return [width, height, await page.getByRole("status").evaluate(style)];
  };
  const page = await visitHost(markup);
  assert.deepEqual(
    await looks(await visitHost(`<style>${hostile}</style>${markup}`)),
    await looks(page),
  );
  const radius = (button) => getComputedStyle(button).borderRadius;
  assert.equal(await page.getByRole("button", { name: "mine" }).evaluate(radius), "0px");

  assert.ok((await findColour(page, "map", COLOURS.unsafe)).area > 1000);
  await page.evaluate(() => document.body.setAttribute("style", "color: oklch(0.9 0 0)"));
  assert.equal((await findColour(page, "map", COLOURS.unsafe)).area, 0);
  await page
    .locator("safestep-playground")
    .evaluate((element) => element.setAttribute("theme", "light"));
  await waitForStatus(page, /^Converged/);
  assert.ok((await findColour(page, "map", COLOURS.unsafe)).area > 1000);
});

test("it runs where the host's policy forbids workers", async () => {
  const policy = `default-src 'none'; script-src ${site.origin} 'wasm-unsafe-eval'; connect-src ${site.origin}; worker-src 'none'`;
  const meta = `<meta http-equiv="Content-Security-Policy" content="${policy}">`;
  const page = await visitHost(meta + SCRIPT + embed('method="szo-qq"', TEXT));
  await waitForStatus(page, /^Converged/);
  assert.ok((await findColour(page, "map", COLOURS.unsafe)).area > 1000);
});

test("attributes choose panels and playing, and a wrong one is named", async () => {
  const wrong = ['example="nope"', 'method="fast"', 'panels="mop"', 'step="x"', 'link="v1=AAAA"'];
  const markup = wrong.map((attribute) => embed(`${attribute} height="20"`)).join("");
  const playing = embed(
    'example="convex-qcqp" methods="szo-qq, sqp" panels="player table" autoplay',
  );
  const faulty = embed("", "var x = 1\nminimize y");
  const page = await visitHost(SCRIPT + markup + playing + faulty, {
    reducedMotion: "no-preference",
  });
  await page.getByRole("button", { name: "Pause" }).waitFor();
  await page.getByRole("button", { name: "SQP", exact: true }).waitFor();
  assert.equal(await page.locator("[autoplay]").getByRole("img").count(), 0);
  for (const cause of [
    'example "nope"',
    'method "fast"',
    'panel "mop"',
    '"step"',
    "cut short",
    "Line 2",
  ]) {
    await page.getByRole("alert").filter({ hasText: cause }).waitFor();
  }
});

test("both snippets of the Share dialog show what was shared", async () => {
  const page = await site.visit("#example=nonconvex-qcqp&method=szo-lp");
  const status = new RegExp(`^${await waitForStatus(page, /^Converged/)}$`);
  const snippet = (name) => page.getByRole("textbox", { name }).inputValue();
  await share(page);
  assert.match(await snippet("Element"), /method="szo-lp">\n<pre>/);
  await waitForStatus(await visitHost(await snippet("Element")), status);

  await page.keyboard.press("Escape");
  await page.getByRole("slider", { name: "Sample" }).fill("9");
  await share(page);
  await (await visitHost(await snippet("Element"))).getByText("sample 9 of").waitFor();
  const framed = (await visitHost(await snippet("Iframe"))).frameLocator("iframe");
  await framed.getByText("sample 9 of").waitFor();
  await waitForStatus(framed, status);

  const short = await site.visit("embed.html?panels=status#example=nonconvex-qcqp&method=szo-lp");
  await waitForStatus(short, status);
  assert.equal(await short.getByRole("slider").count(), 0);
});
