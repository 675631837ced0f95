// embed.html: one element that fills an iframe. Its attributes come from the address.
import "../embed.js";
import { forwardToGrid } from "../viewer/examples.js";

const isControl = new URLSearchParams(location.search).has("control");
const element = document.createElement(isControl ? "safestep-control" : "safestep-playground");

function follow() {
  if (forwardToGrid()) return;
  const fragment = location.hash.slice(1);
  const given = new URLSearchParams(`${location.search}&${fragment}`);
  const isWholeLink = /^v\d/.test(fragment);
  for (const name of "example method step max-samples panels theme autoplay".split(" ")) {
    const value = given.get(name);
    if (value === null) element.removeAttribute(name);
    else element.setAttribute(name, value);
  }
  element.setAttribute("link", isWholeLink ? fragment : "");
  document.documentElement.dataset.theme = given.get("theme") ?? "auto";
}

element.setAttribute("height", "100vh");
follow();
addEventListener("hashchange", follow);
document.querySelector("main")?.append(element);
