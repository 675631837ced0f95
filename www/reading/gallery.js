// The gallery: each card is an embed that shows only its picture, inside a link to the playground.
import "../embed.js";
import { element } from "../site/dom.js";
import { EXAMPLES } from "../viewer/examples.js";

/**
 * The example, its methods, the attributes of its picture, a caption, and perhaps its own title.
 * @type {Record<string, [string, string, Record<string, string>, string, string?][]>}
 */
const SECTIONS = {
  Engineering: [
    ["furnace", "auto", {}, "The most melt within limits on heat and fumes."],
    ["reactor", "auto", {}, "The best yield within limits on cooling and waste."],
    ["battery", "auto", {}, "The fastest charge within limits on heat and voltage."],
    ["controller", "auto", {}, "A fast step response, and never more than 5% overshoot."],
  ],
  "On a map": [
    ["nonconvex-qcqp", "szo-qq", { step: "30" }, "A narrow passage between two curved limits."],
    [
      "convex-qcqp",
      "szo-lp",
      { step: "22" },
      "The best point lies in a corner of the safe region.",
    ],
    [
      "one-dimension",
      "szo-qq",
      { step: "2" },
      "A parabola above the limit proves an interval safe.",
    ],
    ["line-search-1", "e-sls", { step: "10" }, "The lowest point lies right on a wall."],
    ["line-search-2", "e-sls", { step: "13" }, "Straight down is blocked, so the search slides."],
    ["line-search-3", "e-sls", { step: "16" }, "A wave hides the objective’s lowest point."],
    ["moving-limits", "auto", { "max-samples": "240" }, "The limits move, and the path follows."],
  ],
  "Many variables": [
    [
      "optimal-control",
      "szo-qq",
      { "max-samples": "2600" },
      "Twelve inputs steer an unstable system.",
    ],
    ["navigation", "ss-qcqp-as", { "max-samples": "90" }, "320 variables and 2,320 constraints."],
  ],
  Races: [
    [
      "nonconvex-qcqp",
      "szo-qq,szo-lp,lb-sgd",
      {},
      "Balls, linear programs and a barrier.",
      "Three safe methods",
    ],
    [
      "nonconvex-qcqp",
      "szo-qq,sqp,dfo-tr",
      {},
      "Ordinary solvers arrive sooner, through the red.",
      "Safe against ordinary",
    ],
    [
      "nonconvex-qcqp",
      "safeopt",
      { "max-samples": "14" },
      "A Gaussian process grows a region that it believes safe.",
      "SafeOpt",
    ],
  ],
};

for (const [heading, entries] of Object.entries(SECTIONS)) {
  const cards = entries.map(([example, method, attributes, caption, title]) => {
    const picture = document.createElement("safestep-playground");
    const all = { example, method, panels: "picture", height: "280", inert: "", ...attributes };
    for (const [name, value] of Object.entries(all)) picture.setAttribute(name, value);
    const words = [element("h3", {}, title ?? EXAMPLES[example].title), element("p", {}, caption)];
    return element("a", { href: `./#example=${example}&method=${method}` }, picture, ...words);
  });
  const grid = element("div", { className: "cards" }, ...cards);
  document.querySelector("main")?.append(element("h2", {}, heading), grid);
}

// The power grid has a page and a module of its own, so its picture is a still.
const src = new URL("./power-grid.png", import.meta.url).href;
const grid = [
  element("img", { src, alt: "", className: "card" }),
  element("h3", {}, "Power grid"),
  element("p", {}, "Thirty buses, or your own MATPOWER file."),
];
document.querySelectorAll(".cards")[0].append(element("a", { href: "./grid.html" }, ...grid));
