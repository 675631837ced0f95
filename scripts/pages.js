// What the site's pages have in common. Every www/*.html is a page.
import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { isManualPage } from "./manual.js";
import { root } from "./shell.js";

const NAVIGATION = {
  "index.html": "Playground",
  "introduction.html": "Introduction",
  "gallery.html": "Gallery",
  "grid.html": "Power grid",
  "lab.html": "Lab",
  "control.html": "Control",
  "manual.html": "Manual",
};

// Styles may be inline because CodeMirror, and Vite while developing, write their own.
const POLICY = [
  "default-src 'self'",
  "script-src 'self' 'wasm-unsafe-eval'",
  "style-src 'self' 'unsafe-inline'",
  "img-src 'self' data: blob:",
  "object-src 'none'",
  "base-uri 'none'",
  "form-action 'none'",
];

const HEAD = `<meta http-equiv="Content-Security-Policy" content="${POLICY.join("; ")}" />
    <meta name="viewport" content="width=device-width, initial-scale=1" />
    <link rel="icon" href="/icon.svg" />
    <link rel="stylesheet" href="./site/style.css" />`;

export function pageFiles() {
  const folder = join(root, "www");
  const names = readdirSync(folder).filter((name) => name.endsWith(".html"));
  return names.map((name) => join(folder, name));
}

/** @param {string} current The page's file name. */
function header(current) {
  const pages = pageFiles().map((path) => basename(path));
  const links = Object.entries(NAVIGATION)
    .filter(([file]) => pages.includes(file))
    .map(([file, title]) => {
      const isCurrent = file === (isManualPage(current) ? "manual.html" : current);
      const mark = isCurrent ? ' aria-current="page"' : "";
      return `<a href="./${file.replace("index.html", "")}"${mark}>${title}</a>`;
    });
  return `<header class="site-header">
      <a class="brand" href="./"><img src="/icon.svg" alt="" width="26" height="26" />safestep</a>
      <nav aria-label="Site">${links.join("")}</nav>
      <button type="button" class="theme" aria-label="Dark theme" title="Dark theme"></button>
      <noscript>safestep runs in your browser, and needs JavaScript.</noscript>
    </header>
    <script type="module" src="./site/header.js"></script>`;
}

/**
 * Fills in the comments `<!-- site head -->`, `<!-- site header -->` and `<!-- include PATH -->`.
 * @returns {import("vite").Plugin}
 */
export function sharedMarkup() {
  return {
    name: "shared-markup",
    transformIndexHtml: {
      order: "pre",
      handler: (html, { filename }) =>
        html
          .replace("<!-- site head -->", HEAD)
          .replace("<!-- site header -->", header(basename(filename)))
          .replace(/<!-- include (\S+) -->/g, (_, path) =>
            readFileSync(join(root, "www", path), "utf8"),
          ),
    },
  };
}
