// Shows how the text was read, so that no guess is silent.
import { element, part, update } from "../site/dom.js";

const MOST_NAMED = 12;

/**
 * @param {HTMLElement} root Holds inputs.html.
 * @param {import("../viewer/types.js").Description} [problem]
 */
export function showReading(root, problem) {
  const { lines = [], notes = [], areVariablesInferred } = problem?.reading ?? {};
  const [details, guesses] = [part(root, "reading", HTMLDetailsElement), part(root, "guesses")];
  update(details, { hidden: !problem });
  const names = problem?.variables ?? [];
  const listed = names.slice(0, MOST_NAMED).join(", ") + (names.length > MOST_NAMED ? ", …" : "");
  const all = problem ? [`variables ${listed}`, ...lines] : [];
  update(part(root, "lines"), { textContent: all.join("\n") });
  // It opens once for a text that needed guessing, and then stays as the visitor leaves it.
  const isGuessed = String(Boolean(areVariablesInferred || notes.length));
  if (problem && details.dataset.guessed !== isGuessed) {
    details.open = isGuessed === "true";
    details.dataset.guessed = isGuessed;
  }
  guesses.replaceChildren(...notes.map((note) => element("li", {}, note)));
  update(guesses, { hidden: notes.length === 0 });
}
