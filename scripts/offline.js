// Writes the built site's service worker, with the files that each page needs.
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { isManualPage } from "./manual.js";
import { root } from "./shell.js";

/** One visit to any page stores these and the manual. The others wait for a visit of their own. */
const CORE = [
  "index.html",
  "introduction.html",
  "gallery.html",
  "embed.html",
  "embed.js",
  "lab.html",
];

/** @param {string} site The folder. */
export function writeServiceWorker(site) {
  const assets = readdirSync(join(site, "assets")).map((name) => `assets/${name}`);
  const top = readdirSync(site).filter((name) => /\.(html|js|svg)$/.test(name));
  const read = (/** @type {string} */ path) => readFileSync(join(site, path));
  const parts = [...assets, ...top.filter((name) => !name.endsWith(".html"))];

  /** A file needs those that it names, and so on. */
  const needs = (/** @type {string[]} */ paths) => {
    const found = new Set(paths);
    for (const path of found) {
      const text = /\.(html|js|css)$/.test(path) ? String(read(path)) : "";
      for (const part of parts) if (text.includes(basename(part))) found.add(part);
    }
    return [...found];
  };
  const pages = top.filter((name) => name.endsWith(".html"));
  const hash = createHash("sha256").update(String(assets));
  for (const name of top) hash.update(read(name));
  const release = {
    id: hash.digest("hex").slice(0, 12),
    core: needs(top.filter((name) => CORE.includes(name) || isManualPage(name))),
    pages: Object.fromEntries(pages.map((page) => [page, needs([page])])),
  };
  const source = readFileSync(join(root, "www", "site", "service-worker.js"), "utf8");
  const filled = source.replace('JSON.parse("RELEASE")', () => JSON.stringify(release));
  writeFileSync(join(site, "service-worker.js"), filled);
}
