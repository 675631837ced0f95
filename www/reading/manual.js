import "../embed.js";

// Where the menu stands above the text, it begins folded.
const menu = /** @type {HTMLDetailsElement} */ (document.querySelector(".manual details"));
const narrow = matchMedia("(width < 860px)");
narrow.onchange = () => {
  menu.open = !narrow.matches;
};
menu.open = !narrow.matches;
