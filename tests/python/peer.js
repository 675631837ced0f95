// Does in WebAssembly what test_javascript.py asks for on standard input, and prints the answer.
import { readFileSync } from "node:fs";
import { createSession, loadPowerGrid, minimize, parseProblem, restoreSession } from "safestep";
import { decodeLink } from "../../www/site/link.js";

async function run(options) {
  const points = [];
  try {
    const result = await minimize({ ...options, onSample: ({ x }) => points.push(x) });
    return { points, message: result.message };
  } catch (error) {
    return { points, refusal: error.message };
  }
}

const TASKS = {
  text: (text, options) => run({ problem: text, ...options }),
  grid: async (text, options) => run({ problem: await loadPowerGrid(text), ...options }),
  async blackBox(text, options) {
    const { start, lower, upper, evaluate } = await parseProblem(text);
    return run({ start, lower, upper, evaluate: (x) => evaluate(x), ...options });
  },
  link: (fragment) => decodeLink(fragment, 1),
  /** Tells so many more samples of `text` to a saved session or a new one. */
  async session(text, from, samples) {
    const { evaluate } = await parseProblem(text);
    const session = await (typeof from === "string" ? restoreSession(from) : createSession(from));
    for (let k = 0; k < samples; k++) session.tell(evaluate(session.ask()));
    return session.save();
  },
};

const answers = [];
for (const [task, ...args] of JSON.parse(readFileSync(0, "utf8"))) {
  answers.push(await TASKS[task](...args));
}
console.log(JSON.stringify(answers));
