// `node scripts/screenshot.js`, after a build: renews the README's picture and the gallery's still.
import { join } from "node:path";
import { preview } from "vite";
import { launchChromium } from "./chromium.js";
import { root } from "./shell.js";

const server = await preview({ root: join(root, "www"), preview: { host: "127.0.0.1" } });
const browser = await launchChromium();
const viewport = { width: 1280, height: 900 };
const page = await browser.newPage({ viewport, deviceScaleFactor: 1.5, reducedMotion: "reduce" });

/** @param {string} address */
async function visit(address) {
  await page.goto(`${server.resolvedUrls?.local[0]}${address}`);
  await page.getByRole("status").filter({ hasText: "Converged" }).waitFor();
  await page.waitForTimeout(1000);
}

await visit("");
await page.getByText("proved safe now").waitFor();
await page.screenshot({ path: join(root, "docs", "images", "playground.png") });

// Without text or background, it suits both themes. The window must hold all of it.
await page.setViewportSize({ width: 440, height: 2400 });
await visit("grid.html");
const network = await page.getByRole("img", { name: "30 buses" }).boundingBox();
await page.screenshot({
  clip: network ?? undefined,
  path: join(root, "www", "reading", "power-grid.png"),
  scale: "css",
  omitBackground: true,
  style:
    "* { background: none !important; border: 0 !important } text, button { visibility: hidden }",
});
await browser.close();
await server.close();
