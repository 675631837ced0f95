// Runs on every page that has the site's header.
import { keepForOffline } from "./offline.js";
import { chooseTheme, isDark, restoreTheme, watchTheme } from "./theme.js";

const button = /** @type {HTMLElement} */ (document.querySelector(".site-header .theme"));
const refresh = () => button.setAttribute("aria-pressed", String(isDark(button)));

restoreTheme();
refresh();
watchTheme(refresh);
button.onclick = () => chooseTheme(isDark(button) ? "light" : "dark");
keepForOffline();
