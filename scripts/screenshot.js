// `node scripts/screenshot.js`, after a build: renews the README's picture.
import { join } from "node:path";
import { preview } from "vite";
import { launchChromium } from "./chromium.js";
import { root } from "./shell.js";

const server = await preview({ root: join(root, "www"), preview: { host: "127.0.0.1" } });
const browser = await launchChromium();
const viewport = { width: 1280, height: 860 };
const page = await browser.newPage({ viewport, deviceScaleFactor: 1.5, reducedMotion: "reduce" });
await page.goto(`${server.resolvedUrls?.local[0]}#example=nonconvex-qcqp&method=szo-qq`);
await page.getByText(/^Converged/).waitFor();
const scrubber = page.getByRole("slider", { name: "Sample" });
await scrubber.fill("30");
await scrubber.blur();
await page.waitForTimeout(200);
await page.screenshot({ path: join(root, "docs", "images", "playground.png") });
await browser.close();
await server.close();
