import assert from "node:assert/strict";
import { after, test } from "node:test";
import { description, openSite, problemText, violations, waitForStatus } from "./site.js";

const site = await openSite();
after(() => site.close());

for (const colorScheme of ["light", "dark"]) {
  test(`axe-core finds nothing in the ${colorScheme} theme`, async () => {
    const page = await site.visit("#example=optimal-control&method=szo-lp,dfo-tr", { colorScheme });
    await waitForStatus(page, /after/);
    await page.getByRole("button", { name: "Slice" }).click();
    await page.getByText("Budget, noise and seed").click();
    for (const name of ["Share", "Export"]) {
      await page.getByRole("button", { name }).click();
      await page.getByRole("dialog", { name }).waitFor();
      assert.deepEqual(await violations(page), []);
      await page.keyboard.press("Escape");
    }
    await page.getByRole("textbox", { name: /^L / }).fill("x");
    await waitForStatus(page, /error/);
    assert.deepEqual(await violations(page), []);

    await page.setViewportSize({ width: 1000, height: 4400 });
    for (const name of ["introduction", "gallery", "embed"]) {
      await page.goto(`${site.origin}/site/${name}.html`);
      await page.locator('canvas[aria-label*="After"]').first().waitFor();
      assert.deepEqual(await violations(page), [], name);
    }
  });
}

test("the theme can be switched, and is remembered", async () => {
  const page = await site.visit();
  const paper = async () => {
    await waitForStatus(page, /^Converged/);
    return page.locator(".stage").evaluate((card) => getComputedStyle(card).backgroundColor);
  };
  assert.equal(await paper(), "rgb(255, 255, 255)");
  await page.getByRole("button", { name: "Dark theme" }).click();
  await page.reload();
  assert.equal(await paper(), "rgb(23, 28, 35)");
});

test("the keyboard alone moves the start, the map and the step", async () => {
  const page = await site.visit("#example=convex-qcqp&method=szo-qq");
  await waitForStatus(page, /^Converged/);
  const tabTo = async (name) => {
    for (let presses = 0; presses < 60; presses++) {
      await page.keyboard.press("Tab");
      if ((await page.evaluate(() => document.activeElement.ariaLabel))?.startsWith(name)) return;
    }
    assert.fail(`Tab does not reach ${name}.`);
  };
  await tabTo("Map of x1");
  await page.keyboard.press("-");
  await page.locator("canvas.zoomed").waitFor();
  await tabTo("Start point");
  await page.keyboard.press("Shift+ArrowLeft");
  assert.match(await problemText(page), /var x1 = 0\.[78]\d*\n/);
  await page.waitForTimeout(500);
  await tabTo("Sample");
  await page.keyboard.press("Home");
  assert.match(
    await description(page, "map"),
    /After 1 sample, 0 unsafe, SZO-QQ is at x1 = 0\.[78]/,
  );
});

test("on a phone, nothing overflows, a finger drags the start, and two zoom", async () => {
  const phone = { viewport: { width: 360, height: 740 }, hasTouch: true, isMobile: true };
  const page = await site.visit("#example=convex-qcqp&method=szo-qq,sqp", phone);
  await waitForStatus(page, /Converged/);
  const screen = await page.context().newCDPSession(page);
  const swipe = async (...fingers) => {
    for (const [k, type] of ["touchStart", ...Array(4).fill("touchMove")].entries()) {
      const touchPoints = fingers.map(([x, y, right], id) => ({ x: x + (k * right) / 4, y, id }));
      await screen.send("Input.dispatchTouchEvent", { type, touchPoints });
    }
    await screen.send("Input.dispatchTouchEvent", { type: "touchEnd", touchPoints: [] });
  };
  const handle = page.getByRole("button", { name: "Start point" });
  await handle.evaluate((own) => own.scrollIntoView({ block: "center" }));
  const { x, y } = await handle.boundingBox();
  await swipe([x + 18, y + 18, -60]);
  await page
    .getByRole("textbox", { name: "Problem" })
    .filter({ hasText: /x1 = 0\.[56]/ })
    .waitFor();
  await swipe([160, y + 120, -60], [200, y + 120, 60]);
  await page.locator("canvas.zoomed").waitFor();

  for (const address of ["#example=optimal-control", "introduction.html", "gallery.html"]) {
    await page.goto(`${site.origin}/site/${address}`);
    await page.locator("canvas").first().waitFor({ state: "attached" });
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360, address);
  }
});
