// Fills an element's shadow root with a viewer, and with inputs if it asks for them.
import { element, part } from "../site/dom.js";
import { wholeFragment } from "../viewer/address.js";
import markup from "../viewer/viewer.html?raw";
import { Viewer } from "../viewer/viewer.js";
import { panelsOf, setupOf } from "./attributes.js";
import styles from "./embed.css?inline";
import { followTheme } from "./theme.js";

/** This module is one folder below the site's, both as source and when built. */
const SITE = import.meta.url.replace(/[^/]*\/[^/]*$/, "");
const SHEET = new CSSStyleSheet();
SHEET.replaceSync(styles);

/**
 * @param {HTMLElement} host
 * @param {ShadowRoot} shadow
 * @param {string | undefined} height
 * @param {AbortSignal} signal
 */
export async function mount(host, shadow, height, signal) {
  const [panels, setup] = [panelsOf(host), await setupOf(host)];
  const hasInputs = panels.has("problem") || panels.has("method");
  const inputsModule = hasInputs ? await import("./inputs.js") : undefined;
  if (signal.aborted) return;

  const stage = element("div", { className: "viewer", innerHTML: markup });
  const layout = element("div", { className: "layout" }, stage);
  const root = element("div", { className: "embedded" }, layout);
  if (height) root.classList.add("fixed");
  root.style.height = height ?? "";
  shadow.adoptedStyleSheets = [shadow.adoptedStyleSheets[0], SHEET];
  shadow.replaceChildren(root);

  followTheme(host, root, signal);
  const viewer = new Viewer(stage, {
    isDark: () => root.style.colorScheme === "dark",
    isGuest: true,
  });
  signal.addEventListener("abort", () => viewer.close());
  if (panels.has("open")) part(stage, "scrubber").closest(".stage")?.append(playgroundLink(viewer));
  const plays = host.hasAttribute("autoplay") && host.getAttribute("autoplay") !== "false";
  viewer.open(setup, plays);
  const inputs = inputsModule?.addInputs(layout, viewer, signal);
  for (const panel of /** @type {NodeListOf<HTMLElement>} */ (
    root.querySelectorAll("[data-panel]")
  )) {
    panel.classList.toggle("omitted", !panels.has(panel.dataset.panel ?? ""));
  }
  await Promise.all([viewer.load(), panels.has("problem") && inputs?.loadEditor()]);
}

/**
 * "Open in playground", whose address follows the viewer.
 * @param {Viewer} viewer
 */
function playgroundLink(viewer) {
  const link = element("a", { className: "open", target: "_blank" }, "Open in playground");
  const renew = async () => {
    link.href = `${SITE}index.html#${await wholeFragment(viewer.setup)}`;
  };
  // Compression is asynchronous, so the address is made ahead of a press, and again after it.
  link.onpointerenter = link.onfocus = renew;
  viewer.addEventListener("open", renew);
  link.onclick = async (event) => {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    await renew();
    open(link.href, "_blank", "noopener");
  };
  return link;
}
