import { compileCore, loadCore } from "../package/core.js";
import { defaultMethod, examples, methods } from "../package/generated/catalog.js";
import { part } from "../site/dom.js";
import { Playground } from "./playground.js";

const TITLES = {
  "nonconvex-qcqp": "Around a disc",
  "convex-qcqp": "Down a bowl",
  "one-dimension": "One variable",
  "line-search-1": "Against a flat wall",
  "line-search-2": "Along a parabola",
  "line-search-3": "Along a sine wave",
  "optimal-control": "Optimal control",
  navigation: "Four cars",
};
const [FIRST_EXAMPLE] = Object.keys(TITLES);

const root = /** @type {HTMLElement} */ (document.querySelector(".playground"));
const chooser = part(root, "example", HTMLSelectElement);
chooser.append(...Object.entries(TITLES).map(([name, title]) => new Option(title, name)));

try {
  const playground = new Playground(root, await loadCore(), await compileCore());
  chooser.onchange = () => {
    const method = part(root, "method", HTMLSelectElement).value;
    location.hash = new URLSearchParams({ example: chooser.value, method }).toString();
  };
  addEventListener("hashchange", () => openAddress(playground));
  openAddress(playground);
} catch (error) {
  part(root, "status").textContent = `safestep could not start. ${error}`;
}

/**
 * Opens `#example=NAME&method=METHOD`.
 * @param {Playground} playground
 */
function openAddress(playground) {
  const address = new URLSearchParams(location.hash.slice(1));
  const example = address.get("example") ?? FIRST_EXAMPLE;
  const method = address.get("method") ?? defaultMethod;
  const hasExample = Object.hasOwn(examples, example);
  const hasMethod = methods.some(({ name }) => name === method);
  chooser.value = hasExample ? example : FIRST_EXAMPLE;
  playground.open(examples[chooser.value], hasMethod ? method : defaultMethod);
  const unknown = hasExample ? `method "${method}"` : `example "${example}"`;
  const notice = `The link names an unknown ${unknown}, so the default is shown instead.`;
  Object.assign(part(root, "notice"), { textContent: notice, hidden: hasExample && hasMethod });
}
