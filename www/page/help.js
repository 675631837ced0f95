// Completion and hover help in the editor.
import { autocompletion } from "@codemirror/autocomplete";
import { hoverTooltip } from "@codemirror/view";
import { element } from "../site/dom.js";
import { WORDS } from "./vocabulary.js";

const NAME = /[\p{L}_][\p{L}\p{N}_]*/u;
/** Names are gathered from so many characters on either side of the cursor. */
const REACH = 20_000;

/** @param {(typeof WORDS)[number]} entry */
function card([, example, meaning]) {
  return element("div", { className: "help" }, element("code", {}, example), meaning);
}

/** @type {import("@codemirror/autocomplete").CompletionSource} */
function complete(context) {
  const { state, pos, explicit } = context;
  const [typed, line] = [context.matchBefore(NAME), state.doc.lineAt(pos)];
  const isComment = state.sliceDoc(line.from, pos).includes("#");
  // One letter is usually a whole name.
  if (isComment || (!explicit && (typed?.text.length ?? 0) < 2)) return null;
  const code = state.sliceDoc(Math.max(pos - REACH, 0), pos + REACH).replace(/#.*/g, "");
  const names = new Set(code.match(new RegExp(NAME, "gu")));
  for (const word of WORDS.flatMap(([words]) => words.split(" "))) names.delete(word);
  const options = [
    ...[...names].map((label) => ({ label, boost: 1 })),
    ...WORDS.map((entry) => ({ label: entry[0], info: () => card(entry) })),
  ];
  const start = typed?.text.toLowerCase() ?? "";
  const goesOn = (/** @type {{ label: string }} */ { label }) =>
    label.length > start.length && label.toLowerCase().startsWith(start);
  return { from: typed?.from ?? pos, options: options.filter(goesOn) };
}

const hover = hoverTooltip(({ state }, position) => {
  const [place, line] = [state.wordAt(position), state.doc.lineAt(position)];
  if (!place || state.sliceDoc(line.from, position).includes("#")) return null;
  const word = state.sliceDoc(place.from, place.to).toLowerCase();
  const entry = WORDS.find(([words]) => words.toLowerCase().split(" ").includes(word));
  return entry ? { pos: place.from, end: place.to, create: () => ({ dom: card(entry) }) } : null;
});

/** Nothing is selected until an arrow key is pressed, so that Enter still begins a new line. */
export const help = [
  autocompletion({ override: [complete], selectOnOpen: false, icons: false }),
  hover,
];
