import { defaultKeymap, history, historyKeymap, toggleComment } from "@codemirror/commands";
import { setDiagnostics } from "@codemirror/lint";
import { EditorState } from "@codemirror/state";
import { EditorView, keymap, lineNumbers } from "@codemirror/view";
import { highlighting } from "./highlight.js";

/** @typedef {{ start: number, end: number }} Span In UTF-16 units. */

/** The problem text, which is the page's only record of the start and the constants. */
export class Editor {
  #view;

  /**
   * @param {HTMLElement} parent
   * @param {() => void} onEdit Called after every change but those made by `replace`.
   */
  constructor(parent, onEdit) {
    this.#view = new EditorView({
      parent,
      extensions: [
        lineNumbers(),
        history(),
        keymap.of([...defaultKeymap, ...historyKeymap, { key: "Mod-/", run: toggleComment }]),
        highlighting,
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

  /**
   * Changes the text in one step that can be undone.
   * @param {(Span & { text: string })[]} edits
   */
  replace(edits) {
    const changes = edits.map(({ start, end, text }) => ({ from: start, to: end, insert: text }));
    this.#view.dispatch({ changes, userEvent: "input.page" });
  }

  /** @param {string} text */
  replaceAll(text) {
    this.replace([{ start: 0, end: this.#view.state.doc.length, text }]);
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
