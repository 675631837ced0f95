// The playground: a viewer with inputs beside it, an address, and drafts.
import { part } from "../site/dom.js";
import { onFileDrop } from "../site/files.js";
import { showShare } from "../site/share.js";
import { readStored, store } from "../site/storage.js";
import { isDark } from "../site/theme.js";
import { Viewer } from "../viewer/viewer.js";
import { connectChooser } from "./chooser.js";
import { showExport } from "./export.js";
import { Inputs } from "./inputs.js";
import { Memory } from "./memory.js";
import { embedSnippets } from "./snippets.js";

const LIVE_KEY = "safestep.playground.live";

const root = /** @type {HTMLElement} */ (document.querySelector(".playground"));
const viewer = new Viewer(/** @type {HTMLElement} */ (root.querySelector(".viewer")), { isDark });
const inputs = new Inputs(root, viewer);
const memory = new Memory(viewer, notify);
inputs.addEventListener("type", () => memory.noteTyping());
connectChooser(root, viewer, memory);

const live = part(root, "live", HTMLInputElement);
live.checked = part(root, "run").hidden = readStored(LIVE_KEY) !== "off";
live.addEventListener("change", () => store(LIVE_KEY, live.checked ? undefined : "off"));

part(root, "export").onclick = () => showExport(viewer);
part(root, "share").onclick = async () => {
  try {
    const { setup } = viewer;
    const fragment = await memory.share(setup);
    showShare({ link: location.href, snippets: embedSnippets(setup, fragment, location.href) });
  } catch (error) {
    notify(/** @type {Error} */ (error).message);
  }
};

onFileDrop(document.body, async (file) => {
  try {
    if (!/\.m$/i.test(file.name)) throw new Error("Only a MATPOWER file (.m) can be dropped here.");
    await (await import("../grid/hand-over.js")).handOver(file);
  } catch (error) {
    notify(/** @type {Error} */ (error).message);
  }
});

start().catch((error) => {
  part(root, "status").textContent = `safestep could not start. ${error}`;
});

async function start() {
  // The text is shown, and can be edited, while the solver loads.
  await Promise.all([memory.openAddress().then(() => inputs.loadEditor()), viewer.load()]);
  for (const name of ["export", "share"]) part(root, name, HTMLButtonElement).disabled = false;
}

/** @param {string} message */
function notify(message) {
  Object.assign(part(root, "notice"), { textContent: message, hidden: !message });
}
