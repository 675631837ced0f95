// Colours for problem text. Only the Rust parser decides what the text means.
import { Decoration, MatchDecorator, ViewPlugin } from "@codemirror/view";

const WORD_ENDS = String.raw`(?![\p{L}\p{N}_])`;
const TOKENS = {
  comment: "#.*",
  title: '"[^"]*"',
  keyword: String.raw`(?:var|param|let|m(?:in|ax)imi[sz]e|subject\s+to|such\s+that|s\.t\.|for|in|end|plot|lipschitz|smoothness|noise|drift|track|known|maxStep|logScale|findStart|integer|binary|and|where)${WORD_ENDS}`,
  label: String.raw`[\p{L}_][\p{L}\p{N}_]*(?=(?:\[[^\]]*\])?\s*:)`,
  call: String.raw`[\p{L}_][\p{L}\p{N}_]*(?=\()`,
  name: String.raw`[\p{L}_][\p{L}\p{N}_]*`,
  number: String.raw`(?:\d+(?:\.\d+)?|(?<!\.)\.\d+)(?:e[-+]?\d+)?`,
  comparison: "[<>]=?|[≤≥]",
};

const groups = Object.entries(TOKENS).map(([kind, pattern]) => `(?<${kind}>${pattern})`);
const marks = new Map(
  Object.keys(TOKENS).map((kind) => [kind, Decoration.mark({ class: `token-${kind}` })]),
);

const decorator = new MatchDecorator({
  regexp: new RegExp(groups.join("|"), "giu"),
  decoration: (match) => [...marks].find(([kind]) => match.groups?.[kind])?.[1] ?? null,
});

export const highlighting = ViewPlugin.define(
  (view) => ({
    marks: decorator.createDeco(view),
    update(update) {
      this.marks = decorator.updateDeco(update, this.marks);
    },
  }),
  { decorations: (plugin) => plugin.marks },
);
