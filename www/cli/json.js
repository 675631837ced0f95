// JSON with errors that say where they are, which those of `JSON.parse` often do not.

const TOKEN =
  /[ \t\r\n]*(?:([{}[\]:,])|(")|(?:-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null)(?![\w.]))/y;
/** Strings are passed piece by piece, so that no pattern has to backtrack. */
const PIECE = /[^"\\\n\r\t]+|\\["\\/bfnrt]|\\u[\da-fA-F]{4}/y;

/** @type {[RegExp, string][]} By what stands at the fault. */
const HINTS = [
  [/^-?(?:NaN|Inf)/i, "JSON has no NaN or Infinity. For no bound, write null."],
  [/^(?:True|False|None)/, "JSON writes true, false and null."],
  [/^(?:\/[/*]|#)/, "JSON has no comments."],
  [/^['‘“”]/, "JSON needs straight double quotes."],
  [/^\\/, "A backslash must be doubled."],
  [/^[+-]?\.?\d/, "Write numbers as 0.5 or -2e3, with commas between them."],
];

/** @param {string} text */
export function parseJson(text) {
  try {
    return JSON.parse(text);
  } catch {
    const { at, expected } = findFault(text);
    const lines = text.slice(0, at).split(/\r\n?|\n/);
    const rest = text.slice(at, at + 20).split(/[\r\n]/)[0];
    const found = rest ? `"${rest}"` : `the end of the ${at < text.length ? "line" : "file"}`;
    const hint = HINTS.find(([pattern]) => pattern.test(rest))?.[1];
    const place = `Line ${lines.length}, column ${lines[lines.length - 1].length + 1}`;
    throw new Error(`${place}: Expected ${expected}, but found ${found}.${hint ? ` ${hint}` : ""}`);
  }
}

/**
 * The first token that the grammar does not allow.
 * @param {string} text
 */
function findFault(text) {
  const [VALUE, NAME, COLON, MORE] = ["a value", "a name in quotes", "a colon", "a comma"];
  /** @type {string[]} */
  const closers = [];
  let [at, expected, mayClose] = [0, VALUE, false];
  for (;;) {
    TOKEN.lastIndex = at;
    const [token, symbol, quote] = TOKEN.exec(text) ?? [];
    const closer = closers.at(-1);
    let next;
    if (!token) next = undefined;
    else if (symbol && symbol === closer && (mayClose || expected === MORE)) next = MORE;
    else if (expected === MORE && closer && symbol === ",") next = closer === "}" ? NAME : VALUE;
    else if (expected === COLON && symbol === ":") next = VALUE;
    else if (expected === NAME && quote) next = COLON;
    else if (expected === VALUE && !symbol) next = MORE;
    else if (expected === VALUE && "{[".includes(symbol)) next = symbol === "{" ? NAME : VALUE;
    if (!next) {
      const orEnd = closer ? `${MORE} or "${closer}"` : "the end of the file";
      const blanks = text.slice(at).search(/[^ \t\r\n]|$/);
      return { at: at + blanks, expected: expected === MORE ? orEnd : expected };
    }
    mayClose = symbol === "{" || symbol === "[";
    if (mayClose) closers.push(symbol === "{" ? "}" : "]");
    else if (symbol && symbol === closer) closers.pop();
    [at, expected] = [TOKEN.lastIndex, next];
    if (!quote) continue;
    for (PIECE.lastIndex = at; PIECE.test(text); ) at = PIECE.lastIndex;
    if (text[at] !== '"') return { at, expected: "a closing quote" };
    at += 1;
  }
}
