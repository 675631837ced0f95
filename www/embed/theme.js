import { watchTheme } from "../site/theme.js";

/**
 * Keeps the inside of an element in the theme that its attribute, or else its page, asks for.
 * @param {Element} host
 * @param {HTMLElement} root
 * @param {AbortSignal} signal
 */
export function followTheme(host, root, signal) {
  const applyTheme = () => {
    const theme = host.getAttribute("theme") ?? "auto";
    const isDark = theme === "dark" || (theme !== "light" && hasLightText(host));
    root.style.colorScheme = isDark ? "dark" : "light";
  };
  applyTheme();
  watchTheme(applyTheme, signal);
}

/**
 * Light text means a dark page, whichever way the page's theme is switched.
 * @param {Element} host
 */
function hasLightText(host) {
  // A canvas reads every notation for colours.
  const context = new OffscreenCanvas(1, 1).getContext("2d", { willReadFrequently: true });
  if (!context) return false;
  context.fillStyle = getComputedStyle(host).color;
  context.fillRect(0, 0, 1, 1);
  const [red, green, blue] = context.getImageData(0, 0, 1, 1).data;
  return 0.3 * red + 0.6 * green + 0.1 * blue > 140;
}
