import { element } from "./dom.js";

/**
 * Opens the Share dialog.
 * @param {{ link: string, snippets?: Record<string, string> }} shared Snippets go by their titles.
 */
export function showShare({ link, snippets = {} }) {
  const note = "The link holds everything. Nothing is sent to a server.";
  const warning = link.length > 8000 ? " It is long, and some programs will cut it short." : "";
  const reach = isLocal(new URL(link))
    ? " It works only on this computer, while safestep runs here. Host the site to share it with others."
    : "";
  showTexts("Share", note + reach + warning, { Link: link, ...snippets });
}

/** @param {URL} address */
function isLocal({ hostname }) {
  return /^(127(\.\d+){3}|\[::1\]|0\.0\.0\.0|(.+\.)?localhost)$/.test(hostname);
}

/**
 * Opens a dialog of texts to copy.
 * @param {string} title
 * @param {string} note
 * @param {Record<string, string>} texts By their titles.
 */
export function showTexts(title, note, texts) {
  const boxes = Object.entries(texts).map(([name, text]) => copyable(name, text));
  showDialog(title, element("p", { className: "muted" }, note), ...boxes);
}

/**
 * Opens a dialog that Escape or a press elsewhere closes. Its first button gets the focus.
 * @param {string} title
 * @param {...HTMLElement} content
 */
export function showDialog(title, ...content) {
  const close = element("button", { type: "button" }, "Close");
  const dialog = element(
    "dialog",
    { className: "card", ariaLabel: title, popover: "auto" },
    element("div", { className: "card-head" }, element("h2", {}, title), close),
    ...content,
  );
  close.onclick = () => dialog.hidePopover();
  dialog.ontoggle = ({ newState }) => newState === "closed" && dialog.remove();
  document.body.append(dialog);
  dialog.showPopover();
  (dialog.querySelectorAll("button")[1] ?? close).focus();
}

/**
 * @param {string} name
 * @param {string} text
 */
export function copyable(name, text) {
  const rows = Math.min(Math.max(text.split("\n").length, 3), 9);
  const box = element("textarea", { value: text, readOnly: true, rows, ariaLabel: name });
  box.onfocus = () => box.select();
  const button = element("button", { type: "button", ariaLive: "polite" }, "Copy");
  button.onclick = async () => {
    try {
      await navigator.clipboard.writeText(text);
      button.textContent = "Copied";
    } catch {
      box.focus();
      button.textContent = "Selected: copy it";
    }
  };
  return element("div", { className: "copyable" }, element("h3", {}, name), button, box);
}
