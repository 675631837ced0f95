import { defaultKeymap, history, historyKeymap, toggleComment } from "@codemirror/commands";
import { setDiagnostics } from "@codemirror/lint";
import { EditorState } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { help } from "./help.js";
import { highlighting } from "./highlight.js";

/** @import { Span } from "../viewer/types.js" */

export class Editor {
  #view;

  /**
   * @param {HTMLElement} parent
   * @param {string} text
   * @param {() => void} onEdit Called after every change that the visitor makes here.
   * @param {() => void} onRun
   */
  constructor(parent, text, onEdit, onRun) {
    const run = () => {
      onRun();
      return true;
    };
    this.#view = new EditorView({
      parent,
      doc: text,
      extensions: [
        lineNumbers(),
        history(),
        keymap.of([
          { key: "Mod-Enter", run },
          ...defaultKeymap,
          ...historyKeymap,
          { key: "Mod-/", run: toggleComment },
        ]),
        highlighting,
        help,
        EditorState.languageData.of(() => [{ commentTokens: { line: "#" } }]),
        EditorView.lineWrapping,
        EditorView.contentAttributes.of({ "aria-label": "Problem", tabindex: "0" }),
        EditorView.updateListener.of(({ transactions }) => {
          if (transactions.some((step) => step.docChanged && !step.isUserEvent("input.page")))
            onEdit();
        }),
      ],
    });
  }

  get text() {
    return this.#view.state.doc.toString();
  }

  /** Changes only the part that differs, in one step that can be undone. */
  set text(text) {
    const old = this.text;
    if (text === old) return;
    const shorter = Math.min(old.length, text.length);
    let [from, kept] = [0, 0];
    while (from < shorter && old[from] === text[from]) from++;
    while (from + kept < shorter && old.at(-1 - kept) === text.at(-1 - kept)) kept++;
    const changes = { from, to: old.length - kept, insert: text.slice(from, text.length - kept) };
    this.#view.dispatch({ changes, userEvent: "input.page" });
  }

  close() {
    this.#view.destroy();
  }

  /** @param {[string, Span]} [fault] What is wrong, and where. */
  underline(fault) {
    const { state } = this.#view;
    const diagnostics = (fault ? [fault] : []).map(([message, { start, end }]) => ({
      from: Math.min(start, state.doc.length),
      to: Math.min(end, state.doc.length),
      severity: /** @type {const} */ ("error"),
      message,
    }));
    this.#view.dispatch(setDiagnostics(state, diagnostics));
  }
}
