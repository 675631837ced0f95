import { examples as texts } from "../package/generated/catalog.js";

/**
 * The examples as the page presents them. `method` replaces the default.
 * @type {Record<string, { title: string, method?: string, options?: Record<string, number> }>}
 */
export const EXAMPLES = {
  furnace: { title: "A furnace" },
  reactor: { title: "A reactor" },
  battery: { title: "Charging a battery" },
  controller: { title: "Tuning a controller" },
  "nonconvex-qcqp": { title: "Around a disc" },
  "convex-qcqp": { title: "Down a bowl" },
  "one-dimension": { title: "One variable" },
  "line-search-1": { title: "Against a flat wall" },
  "line-search-2": { title: "Along a parabola" },
  "line-search-3": { title: "Along a sine wave" },
  "moving-limits": { title: "Moving limits", options: { maxSamples: 600 } },
  "optimal-control": { title: "Optimal control" },
  navigation: { title: "Four cars", method: "ss-qcqp-as", options: { target: 1950 } },
};

/** It has no problem text, and a page of its own. */
export const GRID_EXAMPLE = "power-grid-30";

/** For a link or an element that names no problem. */
export const DEFAULT_EXAMPLE = "nonconvex-qcqp";

export const OPENING = { example: "furnace", methods: ["auto", "sqp"] };

/** @param {string} name */
export function exampleText(name) {
  if (Object.hasOwn(EXAMPLES, name)) return texts[name];
  if (name === GRID_EXAMPLE) throw new Error("The power grid has its own page, grid.html.");
  const known = Object.keys(EXAMPLES).join(", ");
  throw new Error(`There is no example "${name.slice(0, 60)}". The examples are ${known}.`);
}

/** @param {string} text */
export function exampleWithText(text) {
  return Object.keys(EXAMPLES).find((name) => texts[name] === text);
}

/** Goes on to the power grid's page if the address asks for that example. True if it does. */
export function forwardToGrid() {
  const isGrid = new URLSearchParams(location.hash.slice(1)).get("example") === GRID_EXAMPLE;
  if (isGrid) location.replace(`./grid.html${location.hash}`);
  return isGrid;
}
