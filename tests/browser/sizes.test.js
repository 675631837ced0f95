import assert from "node:assert/strict";
import { join } from "node:path";
import { after, test } from "node:test";
import { root } from "../../scripts/shell.js";
import { BUDGETS, filesLoaded, sizeLoaded } from "../../scripts/sizes.js";
import { openSite, serve, waitForStatus } from "./site.js";

const site = await openSite();
after(() => site.close());

const folder = join(root, "dist", "site");
const HOST =
  '<script type="module" src="embed.js"></script><safestep-playground></safestep-playground>';

for (const [title, address] of [
  ["An embed", "host.html"],
  ["The playground", "index.html"],
]) {
  test(`${title} keeps within its budget`, () => {
    const size = sizeLoaded(folder, BUDGETS[title]);
    assert.ok(size <= BUDGETS[title].most, `${size} kB`);
  });

  test(`${title} loads just the files that the build weighs`, async (t) => {
    const asked = new Set();
    const note = (_, path) => {
      asked.add(path.slice(1));
      return path === "/host.html" ? HOST : undefined;
    };
    const server = await serve(folder, {}, new Proxy({}, { get: note }));
    t.after(server.close);
    const page = await site.visit(`${server.origin}/${address}`);
    await waitForStatus(page, /^Converged/);
    await page.waitForLoadState("networkidle");
    const loaded = [...asked].filter((path) => !/^host\.html$|icon\./.test(path));
    assert.deepEqual(loaded.sort(), filesLoaded(folder, BUDGETS[title]).sort());
  });
}
