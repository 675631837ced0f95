// Files into and out of a page.
import { element } from "./dom.js";

/**
 * @param {string} name
 * @param {Blob | string} content
 */
export function download(name, content) {
  const href = URL.createObjectURL(content instanceof Blob ? content : new Blob([content]));
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/**
 * `target` has the class "dropping" while a file is held over it.
 * @param {HTMLElement} target
 * @param {(file: File) => void} onFile
 */
export function onFileDrop(target, onFile) {
  /** @type {(type: "dragover" | "dragleave" | "drop") => void} */
  const listen = (type) => {
    const handle = (/** @type {DragEvent} */ event) => {
      if (!event.dataTransfer?.types.includes("Files")) return;
      event.preventDefault();
      event.stopPropagation();
      target.classList.toggle("dropping", type === "dragover");
      const [file] = event.dataTransfer.files;
      if (type === "drop" && file) onFile(file);
    };
    // While capturing, so that an editor within does not paste the file.
    target.addEventListener(type, handle, { capture: true });
  };
  listen("dragover");
  listen("dragleave");
  listen("drop");
}
