// The built site, served from a sub-path on loopback, and a browser to visit it with.
import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join } from "node:path";
import { launchChromium } from "../../scripts/chromium.js";
import { root } from "../../scripts/shell.js";

const TYPES = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
  ".wasm": "application/wasm",
};

export async function serve(folder) {
  const server = createServer(async (request, response) => {
    const path = new URL(request.url, "http://localhost").pathname.replace(/\/$/, "/index.html");
    const body = await readFile(join(folder, path)).catch(() => undefined);
    response.writeHead(body ? 200 : 404, { "Content-Type": TYPES[extname(path)] ?? "text/plain" });
    response.end(body);
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  const close = () => {
    server.close();
    server.closeAllConnections();
  };
  return { origin: `http://127.0.0.1:${server.address().port}`, close };
}

export async function openSite() {
  const [server, browser] = await Promise.all([serve(join(root, "dist")), launchChromium()]);
  const errors = [];
  return {
    origin: server.origin,
    /** A fresh visitor. Unless told otherwise, runs are shown at their end and not replayed. */
    async visit(fragment = "", options = {}) {
      const viewport = { width: 1360, height: 900 };
      const page = await browser.newPage({ viewport, reducedMotion: "reduce", ...options });
      page.on("pageerror", (error) => errors.push(error));
      await page.goto(`${server.origin}/site/${fragment}`);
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

export const COLOURS = {
  path: [0x0b, 0x62, 0xa8],
  safe: [0x00, 0x9e, 0x73],
  unsafe: [0xfa, 0xe6, 0xdc],
  alarm: [0xd4, 0x11, 0x2a],
};
