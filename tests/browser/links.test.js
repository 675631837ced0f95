import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";
import { deflateSync, inflateSync } from "node:zlib";
import { exported, openSite, problemText, share, typeProblem, waitForStatus } from "./site.js";

const site = await openSite();
after(() => site.close());

/** Never change this file: it is what users of version 1 have stored. */
const V1 = JSON.parse(readFileSync(new URL("../fixtures/playground-1.json", import.meta.url)));
const MINE = "var mine = 0\nminimize (mine - 1)^2\nlipschitz 9\nsmoothness 2";

const linkOf = (json, version = 1) => `#v${version}=${deflateSync(json).toString("base64url")}`;
const contentOf = (link) =>
  JSON.parse(inflateSync(Buffer.from(link.split(/#v\d+=/)[1], "base64url")));
const showsText = (page, text) =>
  page.getByRole("textbox", { name: "Problem" }).filter({ hasText: text }).waitFor();

test("a link gives the same samples and the same picture in a fresh browser", async () => {
  const page = await site.visit("#example=line-search-1&method=n-sls,lb-sgd");
  await page.getByText("Budget, noise and seed").click();
  for (const [name, value] of [
    ["Simulated noise", "0.01"],
    ["Seed", "41"],
    ["Most samples", "333"],
  ]) {
    await page.getByRole("textbox", { name }).fill(value);
  }
  await waitForStatus(page, /after 333 samples/);
  await page.getByRole("slider", { name: "Sample" }).fill("120");
  await page.getByRole("button", { name: "Zoom in" }).click();
  const link = await share(page);
  assert.equal(page.url(), link);

  const fresh = await site.visit(link);
  await fresh.getByText("sample 120 of 333").waitFor();
  const seen = async (page) => {
    await page.keyboard.press("Escape");
    return [await exported(page, "CSV"), await exported(page, "SVG")];
  };
  assert.deepEqual(await seen(fresh), await seen(page));
});

test("a link and a draft of version 1 open whole", async () => {
  const before = (page) =>
    page.addInitScript(({ key, value }) => localStorage.setItem(key, value), V1.draft);
  for (const page of [await site.visit(`#${V1.fragment}`), await site.visit("", { before })]) {
    await waitForStatus(page, /^SZO-QQ, M = 8: .* after 60 samples/);
    assert.deepEqual(contentOf(await share(page)), V1.setup);
  }
});

test("a bad link says what is wrong, and the visitor's draft survives", async () => {
  const page = await site.visit("#method=szo-qq");
  await typeProblem(page, MINE);
  await waitForStatus(page, /^Converged/);
  const good = JSON.stringify(V1.setup);
  const changed = (change) => linkOf(JSON.stringify({ ...V1.setup, ...change }));
  for (const [fragment, message] of [
    [linkOf(good).slice(0, -9), "cut short"],
    [linkOf(good, 2), "newer version"],
    [linkOf(Buffer.alloc(100e6, " ")), "limit of 8 MB"],
    ["#v1=%%%", "cut short or damaged"],
    [linkOf("null"), "holds no problem"],
    [changed({ methods: [{ name: "toString" }] }), 'no method "toString"'],
    [changed({ methods: Array(9).fill({ name: "sqp" }) }), "At most 8 methods"],
    [changed({ options: { seed: {} } }), "settings are damaged"],
    ["#example=constructor", 'no example "constructor"'],
  ]) {
    await page.goto(`${site.origin}/site/${fragment}`);
    await page.getByRole("alert").filter({ hasText: message }).waitFor();
    await showsText(page, "mine");
  }
  await page.goto(`${site.origin}/site/${changed({ options: { maxSamples: 1e12 } })}`);
  await page.getByRole("alert").filter({ hasText: "The page has room for" }).waitFor();
  await page.goto(`${site.origin}/site/gallery.html`);
  await page.goto(`${site.origin}/site/`);
  await showsText(page, "mine");
});

test("markup in a link stays text, and a senseless view is mended", async () => {
  const markup = "<img src=x onerror=alert(1)></text></pre>";
  const text = `# ${markup}\nvar x = 0\nminimize (x - 1)^2\nlipschitz 9; smoothness 2\nplot "${markup}"\npoint(x, 0)\nend`;
  const view = { picture: "plot-9", step: -1, focus: 99, variables: [7, 7], zoom: { centre: 1 } };
  const methods = [{ name: "szo-qq" }, { name: "szo-qq", settings: { [markup]: markup } }];
  const page = await site.visit(linkOf(JSON.stringify({ text, methods, view })));
  await page.getByRole("alert").filter({ hasText: markup }).waitFor();
  await page.getByRole("button", { name: markup }).waitFor();
  const parse = (svg) => {
    const parsed = new DOMParser().parseFromString(svg, "image/svg+xml");
    return [parsed.querySelectorAll("img, parsererror").length, parsed.documentElement.textContent];
  };
  const [strays, words] = await page.evaluate(parse, await exported(page, "SVG"));
  assert.ok(strays === 0 && words.includes(markup));
  assert.equal(await page.locator("main img, dialog img").count(), 0);

  const policy = await page.locator("meta[http-equiv]").getAttribute("content");
  assert.match(policy, /script-src 'self' 'wasm-unsafe-eval';/);
});

test("drafts survive a reload and other people's links; back and forward work", async () => {
  const page = await site.visit("#example=convex-qcqp&method=szo-qq");
  await typeProblem(page, MINE);
  await page.reload();
  await showsText(page, "smoothness 2");
  assert.equal(await problemText(page), MINE);
  await page.getByLabel("Example").selectOption("one-dimension");
  assert.match(page.url(), /#example=one-dimension&method=szo-qq$/);
  await page.goBack();
  await showsText(page, "mine");
  await page.goBack();
  await showsText(page, "bottom of the bowl");
  await page.goForward();
  await showsText(page, "mine");

  await page.goto(`${site.origin}/site/#${V1.fragment}`);
  await showsText(page, "Version 1");
  await typeProblem(page, "var theirs = 1");
  await page.getByRole("option", { name: "var theirs" }).waitFor({ state: "attached" });
  const mine = await page.getByRole("option", { name: "var mine" }).getAttribute("value");
  await page.getByLabel("Example").selectOption(mine);
  await showsText(page, "mine");
  await page.getByRole("button", { name: "Delete draft" }).click();
  assert.equal(await page.getByRole("option", { name: /^var / }).count(), 1);
});

test("running while typing can be switched off", async () => {
  const page = await site.visit("#method=szo-qq");
  await waitForStatus(page, /^Converged/);
  await page.getByLabel("Run while typing").uncheck();
  await typeProblem(page, MINE);
  await page.waitForTimeout(500);
  await waitForStatus(page, /^Changed since the last run$/);
  await page.keyboard.press("ControlOrMeta+Enter");
  await page.getByRole("cell", { name: "mine" }).waitFor();
});
