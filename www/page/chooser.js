import { element, part, update } from "../site/dom.js";
import { EXAMPLES, exampleWithText, GRID_EXAMPLE } from "../viewer/examples.js";
import { chosenMethods, exampleSetup, newSetup } from "../viewer/setup.js";
import { allDrafts, readDraft, SCRATCH } from "./drafts.js";

const NEW = "new-problem";
const TEMPLATE = `# Type your problem over this one, or paste it
# from a book, LaTeX, AMPL or NumPy.
maximize 3x + 5y
subject to
  x^2 + y^2 <= 25
  y <= 4
  x, y >= 0
`;

/**
 * The list of examples and drafts above the editor.
 * @param {HTMLElement} root
 * @param {import("../viewer/viewer.js").Viewer} viewer
 * @param {import("./memory.js").Memory} memory
 */
export function connectChooser(root, viewer, memory) {
  const chooser = part(root, "example", HTMLSelectElement);
  const examples = Object.entries(EXAMPLES).map(([name, { title }]) => new Option(title, name));
  examples.push(new Option("Power grid", GRID_EXAMPLE));
  const drafts = element("optgroup", { label: "Your drafts" });
  const other = element("option", { value: "", hidden: true }, "Examples…");
  chooser.append(
    other,
    new Option("New problem", NEW),
    element("optgroup", { label: "Examples" }, ...examples),
    drafts,
  );
  chooser.hidden = false;

  const refresh = () => {
    const typed = allDrafts().filter(({ id }) => id !== SCRATCH);
    drafts.replaceChildren(...typed.map((draft) => new Option(titleOf(draft), draft.id)));
    drafts.hidden = typed.length === 0;
    const draft = typed.find(({ id }) => id === memory.draft);
    const { text } = viewer.setup;
    const value = draft?.id ?? (text === TEMPLATE ? NEW : exampleWithText(text)) ?? "";
    update(chooser, { value });
    part(root, "forget").hidden = !draft;
  };
  memory.addEventListener("change", refresh);
  chooser.onchange = () => {
    const { value } = chooser;
    const draft = readDraft(value);
    if (draft) return memory.visit(draft.setup, draft.id);
    if (value === NEW) return memory.visit(newSetup(TEMPLATE));
    if (value === GRID_EXAMPLE) location.assign("./grid.html");
    if (!Object.hasOwn(EXAMPLES, value)) return refresh();
    // The methods carry over, except to and from an example that needs its own.
    const [{ text, view }, methods] = [viewer.setup, chosenMethods(viewer.setup)];
    const needsOwn = EXAMPLES[value].method ?? EXAMPLES[exampleWithText(text) ?? value].method;
    const setup = exampleSetup(value, needsOwn ? undefined : methods.map(({ name }) => name));
    memory.visit({ ...setup, view: { ...setup.view, gap: view.gap, against: view.against } });
  };
  part(root, "forget").onclick = () => {
    memory.deleteDraft();
    chooser.focus();
  };
}

/** @param {NonNullable<ReturnType<typeof readDraft>>} draft */
function titleOf({ setup, saved }) {
  const [line] = setup.text.match(/[^#\s].{0,31}/u) ?? ["Empty"];
  const when = new Date(saved).toLocaleString(undefined, {
    dateStyle: "short",
    timeStyle: "short",
  });
  return `${line} (${when})`;
}
