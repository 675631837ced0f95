// Fills the shadow root of <safestep-control>. docs/control.md lists its attributes.
import { followTheme } from "../embed/theme.js";
import { element, part } from "../site/dom.js";
import { readAddress, writeAddress } from "./address.js";
import styles from "./embed.css?inline";
import { exampleSetup } from "./examples.js";
import { ControlTab } from "./tab.js";

/** This module is one folder below the site's, both as source and when built. */
const SITE = import.meta.url.replace(/[^/]*\/[^/]*$/, "");
const PANELS = ["setup", "loop", "record", "answer"];
const SHEET = new CSSStyleSheet();
SHEET.replaceSync(styles);

/**
 * @param {HTMLElement} host
 * @param {ShadowRoot} shadow
 * @param {string | undefined} height
 * @param {AbortSignal} signal
 */
export async function mount(host, shadow, height, signal) {
  const [link, example, names] = ["link", "example", "panels"].map((name) =>
    host.getAttribute(name)?.trim(),
  );
  const panels = (names ?? "").split(/[\s,+]+/).filter(Boolean);
  const stray = panels.find((name) => !PANELS.includes(name));
  if (stray) throw new Error(`There is no panel "${stray}". The panels are ${PANELS.join(", ")}.`);
  const fragment = link?.replace(/^[^#]*#/, "");
  if (fragment && !/^(v\d|example=)/.test(fragment))
    throw new Error('The attribute "link" holds no safestep link.');
  const setup = fragment ? await readAddress(fragment) : exampleSetup(example || "room");
  if (signal.aborted) return;

  const layout = element("div", { className: "control" });
  const root = element("div", { className: "embedded" }, layout);
  root.style.height = height ?? "";
  shadow.adoptedStyleSheets = [shadow.adoptedStyleSheets[0], SHEET];
  shadow.replaceChildren(root);
  followTheme(host, root, signal);
  const tab = new ControlTab(layout, signal);
  for (const name of PANELS) {
    layout
      .querySelector(`[data-panel="${name}"]`)
      ?.classList.toggle("omitted", !panels.includes(name));
  }
  tab.open(setup);

  const open = element("a", { className: "open", target: "_blank" }, "Open in safestep");
  const renew = async () => {
    open.href = `${SITE}control.html#${await writeAddress(tab.setup).catch(() => "")}`;
  };
  // Compression is asynchronous, so the address is made ahead of a press.
  open.onpointerenter = open.onfocus = renew;
  part(layout, "verdict").parentElement?.append(open);
  await renew();
}
