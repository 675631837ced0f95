import { readFileSync } from "node:fs";
import { join } from "node:path";
import { after, test } from "node:test";
import { root } from "../../scripts/shell.js";
import { openSite, serve, waitForStatus } from "./site.js";

const site = await openSite();
after(() => site.close());

test("one visit is enough to work offline, and a new release replaces the old", async (t) => {
  const changed = {};
  const server = await serve(join(root, "dist"), {}, changed);
  t.after(server.close);
  const page = await site.visit(`${server.origin}/site/`, { serviceWorkers: "allow" });
  await page.evaluate(() => navigator.serviceWorker.ready);

  const built = (name) => readFileSync(join(root, "dist", "site", name), "utf8");
  changed["/site/index.html"] = built("index.html").replace(
    "A solver seeks",
    "A newer solver seeks",
  );
  await page.reload();
  await page.getByText("A newer solver").waitFor();
  // Under a debugger, Chromium takes five minutes to replace a service worker that is busy.
  await waitForStatus(page, /^Converged/);
  await page.waitForTimeout(3000);
  changed["/site/service-worker.js"] = built("service-worker.js").replace('"id":"', '"id":"newer');
  await page.evaluate(async () => {
    const registration = await navigator.serviceWorker.ready;
    await registration.update();
    while (registration.installing || registration.waiting) {
      await new Promise((resolve) => setTimeout(resolve, 50));
    }
  });

  server.close();
  await page.goto(`${server.origin}/site/introduction.html`);
  await waitForStatus(page.locator("safestep-playground").first(), /^Converged/);
  await page.goto(`${server.origin}/site/manual-glossary.html`);
  await page.getByRole("heading", { name: "Glossary" }).waitFor();
  await page.goto(`${server.origin}/site/#example=convex-qcqp&method=szo-lp`);
  await page.getByText("A newer solver").waitFor();
  await page.getByRole("textbox", { name: "Problem" }).waitFor();
  await waitForStatus(page, /^Converged/);
});
