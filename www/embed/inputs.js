// The panels "problem" and "method", which most embeds do without.
import styles from "../page/inputs.css?inline";
import markup from "../page/inputs.html?raw";
import { Inputs } from "../page/inputs.js";
import { element } from "../site/dom.js";

const SHEET = new CSSStyleSheet();
SHEET.replaceSync(styles);

/**
 * @param {HTMLElement} layout
 * @param {import("../viewer/viewer.js").Viewer} viewer
 * @param {AbortSignal} signal
 */
export function addInputs(layout, viewer, signal) {
  const root = element("div", { className: "inputs", innerHTML: markup });
  /** @type {ShadowRoot} */ (layout.getRootNode()).adoptedStyleSheets.push(SHEET);
  layout.prepend(root);
  const inputs = new Inputs(root, viewer);
  signal.addEventListener("abort", () => inputs.close());
  return inputs;
}
