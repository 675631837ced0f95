// Turns docs/ into the site's manual: a page www/manual-NAME.html for each document.
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, posix } from "node:path";
import { Marked } from "marked";
import { root } from "./shell.js";

/** The documents in the order of the menu. One that is not listed goes under the last heading. */
const CONTENTS = {
  Begin: ["tutorial", "glossary", "playground", "language", "sharing"],
  "Real systems": ["lab", "knowledge", "tables", "power-grid", "control"],
  Programs: [
    "installing",
    "interface",
    "sessions",
    "python",
    "command-line",
    "embedding",
    "hosting",
  ],
  "How it works": ["safety", "algorithm", "methods", "performance", "architecture"],
};
const FIRST = "tutorial";

/** @typedef {{ name: string, title: string, markdown: string }} Document */

/** @param {string} name */
const pageOf = (name) => (name === FIRST ? "manual.html" : `manual-${name}.html`);

/** @param {string} file */
export const isManualPage = (file) => /^manual(-.+)?\.html$/.test(file);

/** @param {string} text */
const escaped = (text) => text.replace(/[&<>"]/g, (sign) => `&#${sign.charCodeAt(0)};`);

/** A page that is unchanged keeps its date, by which scripts/prepare.js tells a current build. */
export function writeManual() {
  const [docs, www] = [join(root, "docs"), join(root, "www")];
  const documents = readdirSync(docs)
    .filter((file) => file.endsWith(".md"))
    .map((file) => {
      const markdown = readFileSync(join(docs, file), "utf8");
      const title = /^# (.*)/.exec(markdown)?.[1].replaceAll("`", "") ?? file;
      return { name: file.slice(0, -3), title, markdown };
    });
  const pages = new Map(documents.map((own) => [pageOf(own.name), page(own, documents)]));
  for (const file of readdirSync(www).filter(isManualPage)) {
    if (!pages.has(file)) rmSync(join(www, file));
  }
  for (const [file, html] of pages) {
    const path = join(www, file);
    if (!existsSync(path) || readFileSync(path, "utf8") !== html) writeFileSync(path, html);
  }
}

/**
 * @param {Document} own
 * @param {Document[]} documents
 */
function page(own, documents) {
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8" />
    <!-- site head -->
    <title>${escaped(own.title)} · safestep</title>
    <link rel="stylesheet" href="./reading/manual.css" />
    <script type="module" src="./reading/manual.js"></script>
  </head>
  <body>
    <!-- site header -->
    <div class="manual">
      <nav aria-label="Manual"><details open><summary>Contents</summary>${menu(own, documents)}</details></nav>
      <main>${render(own.markdown)}</main>
    </div>
  </body>
</html>
`;
}

/**
 * @param {Document} own
 * @param {Document[]} documents
 */
function menu(own, documents) {
  const listed = Object.values(CONTENTS).flat();
  const unlisted = documents.filter(({ name }) => !listed.includes(name));
  const groups = Object.entries(CONTENTS).map(([heading, names], k, all) => {
    const members = names.flatMap((name) => documents.filter((other) => other.name === name));
    const links = [...members, ...(k === all.length - 1 ? unlisted : [])].map(({ name, title }) => {
      const mark = name === own.name ? ' aria-current="page"' : "";
      return `<a href="./${pageOf(name)}"${mark}>${escaped(title)}</a>`;
    });
    return `<b>${heading}</b>${links.join("")}`;
  });
  return groups.join("");
}

/**
 * A block fenced as `problem` becomes a live embed. The words after that are its attributes.
 * @param {string} markdown
 */
function render(markdown) {
  /** @type {Map<string, number>} */
  const anchors = new Map();
  const marked = new Marked().use({
    renderer: {
      heading({ tokens, depth, text }) {
        // As GitHub makes them, so that one link serves both.
        const words = text.toLowerCase().replace(/[^\p{L}\p{N} _-]/gu, "");
        const anchor = words.replaceAll(" ", "-");
        const twins = anchors.get(anchor) ?? 0;
        anchors.set(anchor, twins + 1);
        const id = twins ? `${anchor}-${twins}` : anchor;
        return `<h${depth} id="${id}">${this.parser.parseInline(tokens)}</h${depth}>\n`;
      },
      link({ href, tokens }) {
        const [words, address] = [this.parser.parseInline(tokens), addressOf(href)];
        if (address) return `<a href="${escaped(address)}">${words}</a>`;
        // The site does not hold the project's other files, so it names them.
        const path = escaped(posix.join("docs", href));
        return words.includes(posix.basename(path)) ? words : `${words} (<code>${path}</code>)`;
      },
      image: ({ href, text }) => `<img src="../docs/${escaped(href)}" alt="${escaped(text)}" />`,
      code({ lang = "", text }) {
        const [kind, attributes] = /^(\S*)(.*)/.exec(lang)?.slice(1) ?? [];
        if (kind !== "problem") return `<pre tabindex="0"><code>${escaped(text)}</code></pre>\n`;
        return `<safestep-playground${attributes}><pre>${escaped(text)}</pre></safestep-playground>\n`;
      },
    },
  });
  return marked
    .parse(markdown, { async: false })
    .replaceAll("<table>", '<div class="wide" tabindex="0"><table>')
    .replaceAll("</table>", "</table></div>")
    .replace(/<th( align="\w+")?><\/th>/g, "<td></td>");
}

/**
 * Where a link of a document leads on the site, if it leads anywhere.
 * @param {string} href
 */
function addressOf(href) {
  if (/^(https?:|#)/.test(href)) return href;
  const [, name, anchor] = /^([\w-]+)\.md(#.*)?$/.exec(href) ?? [];
  if (name) return `./${pageOf(name)}${anchor ?? ""}`;
  const [, file] = /^\.\.\/www\/([\w-]+\.html.*)$/.exec(href) ?? [];
  return file && `./${file}`;
}
