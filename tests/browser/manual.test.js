import assert from "node:assert/strict";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { root } from "../../scripts/shell.js";
import { openSite, violations, waitForStatus } from "./site.js";

const site = await openSite();
after(() => site.close());

const pages = readdirSync(join(root, "dist", "site")).filter((name) => name.endsWith(".html"));

test("every page links to the manual, and every link within the site leads somewhere", async () => {
  const page = await site.visit("manual.html", { viewport: { width: 360, height: 700 } });
  const [anchors, links] = [new Map(), []];
  for (const name of pages.filter((name) => name !== "embed.html")) {
    await page.goto(`${site.origin}/site/${name}`);
    await page.getByRole("navigation", { name: "Site" }).getByText("Manual").waitFor();
    anchors.set(name, await page.$$eval("[id]", (all) => all.map(({ id }) => id)));
    const own = await page.$$eval("a[href]", (all) => all.map(({ href }) => href));
    links.push(...own.map((href) => [name, new URL(href)]));
    const hasImages = () => [...document.images].every((image) => image.naturalWidth > 0);
    assert.ok(await page.evaluate(hasImages), name);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360, name);
  }
  const documents = readdirSync(join(root, "docs")).filter((name) => name.endsWith(".md"));
  assert.equal(pages.filter((name) => name.startsWith("manual")).length, documents.length);
  const isBroken = ([, { origin, pathname, hash }]) => {
    const target = pathname.replace("/site/", "") || "index.html";
    const lacksAnchor = target.startsWith("manual") && hash;
    if (origin !== site.origin) return false;
    return !pages.includes(target) || (lacksAnchor && !anchors.get(target).includes(hash.slice(1)));
  };
  assert.deepEqual(links.filter(isBroken).map(String), []);
});

test("the manual opens with the tutorial, and its embeds run safely", async () => {
  const page = await site.visit("");
  await page.getByRole("link", { name: "Manual" }).click();
  await page.getByRole("heading", { name: "Tutorial" }).waitFor();
  for (const name of ["manual.html", "manual-language.html"]) {
    await page.goto(`${site.origin}/site/${name}`);
    const embeds = await page.locator("safestep-playground").all();
    assert.ok(embeds.length > 0);
    for (const embed of embeds) {
      await embed.scrollIntoViewIfNeeded();
      await waitForStatus(embed, /after \d+ samples, 0 unsafe$/);
    }
    assert.deepEqual(await violations(page), [], name);
  }
});
