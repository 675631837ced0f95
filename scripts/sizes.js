// What a visitor downloads before the first picture of a run, against its budget.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";

/** Kilobytes, gzipped; the page's own file; and the scripts that it goes on to import at once. */
export const BUDGETS = {
  "An embed": { most: 400, first: "embed.js", imported: ["mount"] },
  "The playground": { most: 550, first: "index.html", imported: ["editor"] },
};

/**
 * tests/browser/sizes.test.js checks this list against a browser's requests.
 * @param {string} site The folder.
 * @param {(typeof BUDGETS)["An embed"]} budget
 */
export function filesLoaded(site, { first, imported }) {
  const assets = readdirSync(join(site, "assets"));
  const named = (/** @type {string} */ start) => assets.filter((name) => name.startsWith(start));
  const others = [...imported.flatMap((name) => named(`${name}-`)), ...named("playground_bg-")];
  const found = new Set([first, ...others.map((name) => `assets/${name}`)]);
  for (const path of found) {
    const text = /\.(js|html)$/.test(path) ? readFileSync(join(site, path), "utf8") : "";
    // A static import, a tag of the page, or a worker.
    const mentions = /(?:from|import|src=|href=)\s*"[^"]*?([\w.-]+)"|(worker-[\w-]+\.js)/g;
    for (const [, name, worker] of text.matchAll(mentions)) {
      if (assets.includes(name ?? worker)) found.add(`assets/${name ?? worker}`);
    }
  }
  return [...found];
}

/**
 * In kilobytes, gzipped.
 * @param {string} site
 * @param {(typeof BUDGETS)["An embed"]} budget
 */
export function sizeLoaded(site, budget) {
  const sizes = filesLoaded(site, budget).map(
    (path) => gzipSync(readFileSync(join(site, path)), { level: 9 }).length,
  );
  return Math.ceil(sizes.reduce((sum, size) => sum + size, 0) / 1000);
}

/**
 * Only the tests fail on an excess: a user's install must not, whatever their compiler makes.
 * @param {string} site
 */
export function printSizes(site) {
  for (const [title, budget] of Object.entries(BUDGETS)) {
    console.log(
      `${title} loads ${sizeLoaded(site, budget)} kB gzipped, of ${budget.most} allowed.`,
    );
  }
}
