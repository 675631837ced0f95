// The built site, served from a sub-path on loopback, and a browser to visit it with.
import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import axe from "axe-core";
import { launchChromium } from "../../scripts/chromium.js";
import { root } from "../../scripts/shell.js";

const TYPES = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

/** `headers` are added to every answer. `files` replaces some paths, and may be changed later. */
export async function serve(folder, headers = {}, files = {}) {
  const server = createServer(async (request, response) => {
    const path = new URL(request.url, "http://localhost").pathname.replace(/\/$/, "/index.html");
    const body = files[path] ?? (await readFile(join(folder, path)).catch(() => undefined));
    const type = TYPES[extname(path)] ?? "text/plain";
    response.writeHead(body ? 200 : 404, { "Content-Type": type, ...headers });
    response.end(body);
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const close = () => {
    server.close();
    server.closeAllConnections();
  };
  return { origin: `http://127.0.0.1:${server.address().port}`, close };
}

/** Closing it fails if any page threw, broke its policy, or asked for anything from elsewhere. */
export async function openSite() {
  const served = serve(join(root, "dist"), { "Access-Control-Allow-Origin": "*" });
  const [server, browser] = await Promise.all([served, launchChromium()]);
  const errors = [];
  return {
    origin: server.origin,
    /**
     * A fresh visitor, at an address within the site or a whole one. Unless told otherwise, runs
     * are shown at their end and not replayed.
     */
    async visit(address = "", { before, ...options } = {}) {
      const viewport = { width: 1360, height: 900 };
      const usual = { viewport, reducedMotion: "reduce", serviceWorkers: "block" };
      const context = await browser.newContext({ ...usual, ...options });
      const url = new URL(address, `${server.origin}/site/`);
      context.on("weberror", (error) => errors.push(error.error()));
      context.on("request", (request) => {
        const { origin } = new URL(request.url());
        if (![server.origin, url.origin].includes(origin)) errors.push(request.url());
      });
      context.on("console", (message) => {
        const isOurs = url.origin === server.origin;
        if (isOurs && /Content.Security.Policy/i.test(message.text())) errors.push(message.text());
      });
      const page = await context.newPage();
      await before?.(page);
      await page.goto(url.href);
      return page;
    },
    async close() {
      await browser.close();
      server.close();
      assert.deepEqual(errors, []);
    },
  };
}

export async function waitForStatus(page, pattern) {
  const status = page.getByRole("status");
  await status
    .filter({ hasText: pattern })
    .waitFor()
    .catch(async () => assert.match(await status.textContent(), pattern));
  return status.textContent();
}

export async function typeProblem(page, text) {
  await page.getByRole("textbox", { name: "Problem" }).click();
  await page.keyboard.press("ControlOrMeta+a");
  await page.keyboard.type(text);
}

export function problemText(page) {
  return page.getByRole("textbox", { name: "Problem" }).innerText();
}

/** The number beside `name` in the answer's tables. */
export async function answer(page, name) {
  const row = page.getByRole("row").filter({ has: page.getByRole("cell", { name, exact: true }) });
  return Number((await row.getByRole("cell").nth(1).textContent()).replaceAll("−", "-"));
}

/** How many CSS pixels of a picture have about this colour, and where their centre is on the page. */
export function findColour(page, picture, rgb) {
  return page.locator(`canvas[data-picture="${picture}"]`).evaluate(async (canvas, rgb) => {
    await new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)));
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    let [count, x, y] = [0, 0, 0];
    for (let k = 0; k < data.length / 4; k++) {
      if (data[4 * k + 3] < 54 || rgb.some((part, c) => Math.abs(data[4 * k + c] - part) > 14))
        continue;
      count += 1;
      x += k % canvas.width;
      y += Math.floor(k / canvas.width);
    }
    const [box, ratio] = [canvas.getBoundingClientRect(), devicePixelRatio];
    return { area: count / ratio ** 2, x: box.x + x / count / ratio, y: box.y + y / count / ratio };
  }, rgb);
}

/** A picture's text equivalent, once it is drawn. */
export function description(page, picture) {
  return page.locator(`canvas[data-picture="${picture}"]`).evaluate(async (canvas) => {
    await new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)));
    return canvas.ariaLabel;
  });
}

/** The text of the file that a button of the Export dialog gives. */
export async function exported(page, button, encoding = "utf8") {
  if (!(await page.getByRole("dialog", { name: "Export" }).isVisible())) {
    await page.getByRole("button", { name: "Export" }).click();
  }
  const press = page.getByRole("button", { name: button }).click();
  const [download] = await Promise.all([page.waitForEvent("download"), press]);
  return readFile(await download.path(), encoding);
}

/** Presses Share, and returns the link. */
export async function share(page) {
  await page.getByRole("button", { name: "Share" }).click();
  return page.getByRole("textbox", { name: "Link" }).inputValue();
}

/** What axe-core finds. */
export async function violations(page) {
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => window.axe.run());
  return violations.map(({ id, nodes }) => `${id}: ${nodes.map((node) => node.target)}`);
}

/** Drops a file on the page. */
export async function drop(page, name, text) {
  const dataTransfer = await page.evaluateHandle(
    ([name, text]) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([text], name));
      return transfer;
    },
    [name, text],
  );
  await page.dispatchEvent("main", "drop", { dataTransfer });
}

export const COLOURS = {
  path: [0x0b, 0x62, 0xa8],
  second: [0xd9, 0x8e, 0x00],
  safe: [0x00, 0x9e, 0x73],
  unsafe: [0xfd, 0xe3, 0xe1],
  alarm: [0xd4, 0x11, 0x2a],
};
