import { part, update } from "../site/dom.js";
import { loadFullCore } from "../viewer/full-core.js";
import { chosenMethods } from "../viewer/setup.js";
import { MethodPanel } from "./method-panel.js";
import { showReading } from "./reading.js";
import { RunFields } from "./run-fields.js";

/** @import { Setup } from "../viewer/types.js" */

const TYPING_PAUSE = 250;

/** The editor and the fields, kept in step with a viewer's set-up. Its one event is "type". */
export class Inputs extends EventTarget {
  #root;
  #viewer;
  /** @type {import("./editor.js").Editor | undefined} */
  #editor;
  /** @type {ReturnType<typeof setTimeout> | undefined} */
  #pause;
  #isClosed = false;

  /**
   * @param {HTMLElement} root Holds inputs.html.
   * @param {import("../viewer/viewer.js").Viewer} viewer
   */
  constructor(root, viewer) {
    super();
    this.#root = root;
    this.#viewer = viewer;
    const methods = new MethodPanel(root, viewer, (methods) => this.#edit({ methods }));
    const fields = new RunFields(root, (change) => this.#edit(change(viewer.setup)));
    const show = (/** @type {boolean} */ isNew) => {
      if (isNew) clearTimeout(this.#pause);
      if (this.#editor) this.#editor.text = viewer.setup.text;
      methods.show();
      fields.show(viewer.setup, isNew);
    };
    viewer.addEventListener("open", () => show(true));
    viewer.addEventListener("edit", () => show(false));
    viewer.addEventListener("look", () => methods.show());
    viewer.addEventListener("parse", () => {
      this.#showFault();
      showReading(root, viewer.parsed);
    });
    viewer.addEventListener("report", () => {
      const { attempt, sight } = viewer.shown ?? {};
      fields.showResult(sight && attempt?.runs[sight.focus].result);
    });
    show(true);

    const live = part(root, "live", HTMLInputElement);
    live.addEventListener("change", () => {
      part(root, "run").hidden = live.checked;
      if (live.checked) this.#run();
    });
    part(root, "run").onclick = () => this.#run();
  }

  /** The editor is large, so it is loaded only where it is shown. */
  async loadEditor() {
    const { Editor } = await import("./editor.js");
    if (this.#isClosed) return;
    const onType = () => {
      this.dispatchEvent(new Event("type"));
      this.#edit({ text: editor.text, methods: chosenMethods(this.#viewer.setup) });
    };
    const { text } = this.#viewer.setup;
    // What is typed may well need it. A failure shows once it is needed.
    const prepare = () => loadFullCore().catch(() => {});
    part(this.#root, "editor").addEventListener("focusin", prepare, { once: true });
    const editor = new Editor(part(this.#root, "editor"), text, onType, () => this.#run());
    this.#editor = editor;
    this.#viewer.showsTextFaults = false;
    this.#showFault();
  }

  close() {
    this.#isClosed = true;
    clearTimeout(this.#pause);
    this.#editor?.close();
  }

  /** @param {Partial<Setup>} change */
  #edit(change) {
    this.#viewer.edit(change);
    clearTimeout(this.#pause);
    if (!part(this.#root, "live", HTMLInputElement).checked) this.#viewer.markOutdated();
    else this.#pause = setTimeout(() => this.#run(), TYPING_PAUSE);
  }

  #run() {
    clearTimeout(this.#pause);
    this.#viewer.run();
  }

  #showFault() {
    const { message = "", place } = this.#viewer.fault ?? {};
    const box = part(this.#root, "fault");
    if (place || !box.hidden) this.#editor?.underline(place);
    update(box, { textContent: message, hidden: !place });
  }
}
