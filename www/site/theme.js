// Light and dark. CSS decides, through `color-scheme`; a canvas has to ask.
import { readStored, store } from "./storage.js";

const KEY = "safestep.theme";
const system = matchMedia("(prefers-color-scheme: dark)");

/** @param {Element} [element] */
export function isDark(element = document.documentElement) {
  const schemes = getComputedStyle(element).colorScheme;
  return schemes.includes("dark") && (system.matches || !schemes.includes("light"));
}

/**
 * Calls `listener` whenever the theme may have changed.
 * @param {() => void} listener
 * @param {AbortSignal} [signal] Ends the watch.
 */
export function watchTheme(listener, signal) {
  system.addEventListener("change", listener, { signal });
  // Documentation themes switch by an attribute on one of these two.
  const observer = new MutationObserver(listener);
  for (const element of [document.documentElement, document.body]) {
    observer.observe(element, { attributes: true });
  }
  signal?.addEventListener("abort", () => observer.disconnect());
}

export function restoreTheme() {
  document.documentElement.dataset.theme = readStored(KEY) ?? "auto";
}

/**
 * Choosing the system's own theme goes back to following the system.
 * @param {"light" | "dark"} theme
 */
export function chooseTheme(theme) {
  const chosen = (theme === "dark") === system.matches ? "auto" : theme;
  document.documentElement.dataset.theme = chosen;
  store(KEY, chosen);
}
