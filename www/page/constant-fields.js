import { field, textInput } from "../site/fields.js";

/** @import { Editor } from "./editor.js" */

const CONSTANTS = [
  ["lipschitz", "L", "Bound on each function’s slope"],
  ["smoothness", "M", "Bound on each function’s curvature"],
];

/** Fields for L and M. They show and rewrite the lines of the problem text that set them. */
export class ConstantFields {
  #editor;
  /** @type {Map<string, HTMLInputElement>} */
  #inputs = new Map();

  /**
   * @param {HTMLElement} container
   * @param {Editor} editor
   * @param {() => void} onEdit
   */
  constructor(container, editor, onEdit) {
    this.#editor = editor;
    for (const [keyword, symbol, description] of CONSTANTS) {
      const input = textInput("none");
      input.oninput = () => {
        this.#write(keyword, input.value.replace(/[#;]/g, "").trim());
        onEdit();
      };
      this.#inputs.set(keyword, input);
      container.append(field(symbol, description, input));
    }
  }

  refresh() {
    for (const [keyword, input] of this.#inputs) {
      if (!input.matches(":focus")) input.value = this.#find(keyword)?.values ?? "";
    }
  }

  /**
   * Not the parser's places: the fields must go on working while the text has a fault.
   * @param {string} keyword
   */
  #find(keyword) {
    const statement = String.raw`^(?:[^#\n]*;)?[^\S\n]*(${keyword}\b[ \t:=]*)((?:,\s*|[^#;\n])*)`;
    const match = new RegExp(statement, "dim").exec(this.#editor.text);
    if (!match?.indices?.[1]) return undefined;
    const [start, valuesStart] = match.indices[1];
    const values = match[2].trimEnd();
    return { start, end: valuesStart + values.length, values };
  }

  /**
   * @param {string} keyword
   * @param {string} values
   */
  #write(keyword, values) {
    const { text } = this.#editor;
    const statement = values && `${keyword} ${values}`;
    const found = this.#find(keyword);
    if (found) {
      const leavesEmptyLine = !values && text[found.start - 1] === "\n" && text[found.end] === "\n";
      this.#editor.replace([
        { start: found.start, end: found.end + Number(leavesEmptyLine), text: statement },
      ]);
    } else if (values) {
      const line = `${text.endsWith("\n") ? "" : "\n"}${statement}\n`;
      this.#editor.replace([{ start: text.length, end: text.length, text: line }]);
    }
  }
}
