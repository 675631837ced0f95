// control.html: the tab, with its address.
import { part } from "../site/dom.js";
import { showShare } from "../site/share.js";
import { readAddress, writeAddress } from "./address.js";
import { ControlTab } from "./tab.js";

const root = /** @type {HTMLElement} */ (document.querySelector("main"));
const tab = new ControlTab(root);

async function openAddress() {
  try {
    tab.open(await readAddress(location.hash));
  } catch (error) {
    tab.open(tab.setup);
    tab.showFault(error);
  }
}

async function share() {
  try {
    const fragment = await writeAddress(tab.setup);
    history.replaceState(null, "", `#${fragment}`);
    const near = (/** @type {string} */ file) => new URL(file, location.href).href;
    const snippets = {
      Element: `<script type="module" src="${near("embed.js")}"></script>\n<safestep-control link="${fragment}"></safestep-control>`,
      Iframe: `<iframe src="${near("embed.html")}?control#${fragment}" title="safestep" width="100%" height="760" style="border: 0" loading="lazy"></iframe>`,
    };
    showShare({ link: location.href, snippets });
  } catch (error) {
    tab.showFault(error);
  }
}

Object.assign(part(root, "share"), { onclick: share, hidden: false });
addEventListener("hashchange", openAddress);
openAddress();
