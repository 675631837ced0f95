// The built site, on loopback.
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { extname, join, sep } from "node:path";
import { fileURLToPath } from "node:url";

/** Browsers store experiments by port, so it should be the same each time. */
const USUAL_PORT = 5173;

/** The files are the published site's and hold nothing of the user's, so any page may embed them. */
const HEADERS = { "Cache-Control": "no-cache", "Access-Control-Allow-Origin": "*" };

/** @type {Record<string, string>} */
const TYPES = {
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript",
  ".css": "text/css",
  ".json": "application/json",
  ".svg": "image/svg+xml",
  ".png": "image/png",
  ".webp": "image/webp",
  ".wasm": "application/wasm",
};

/**
 * @param {number} [port]
 * @returns {Promise<string>} The address.
 */
export async function serve(port = process.env.PORT ? Number(process.env.PORT) : undefined) {
  const site = fileURLToPath(new URL("../site", import.meta.url));
  // A request only picks from this list, so no address leads out of the folder.
  const names = readdirSync(site, { recursive: true, encoding: "utf8" });
  const files = new Map(names.map((name) => [`/${name.replaceAll(sep, "/")}`, join(site, name)]));

  const server = createServer(async ({ url = "/" }, response) => {
    const file = files.get(url.split("?")[0].replace(/\/$/, "/index.html"));
    const body = file && (await readFile(file).catch(() => undefined));
    const type = (body && TYPES[extname(file)]) || "text/plain; charset=utf-8";
    response.writeHead(body ? 200 : 404, { ...HEADERS, "Content-Type": type });
    response.end(body ?? "Not found.");
  });

  for (let tried = port ?? USUAL_PORT; !server.listening; tried++) {
    await once(server.listen(tried, "127.0.0.1"), "listening").catch((error) => {
      if (error.code !== "EADDRINUSE") throw error;
      if (port !== undefined) throw new Error(`Port ${port} is in use. Name another with --port.`);
      console.error(`Port ${tried} is in use. What a browser stored there shows only there.`);
    });
  }
  const address = /** @type {import("node:net").AddressInfo} */ (server.address());
  return `http://127.0.0.1:${address.port}/`;
}
