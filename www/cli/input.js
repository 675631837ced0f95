// From the file named on the command line to the options of a run.
import { createReadStream } from "node:fs";
import { loadPowerGrid, parseProblem } from "../package/index.js";
import { decode } from "../table/decode.js";
import { parseJson } from "./json.js";

/** @import { Options } from "../package/types.js" */
/** @import { Names } from "./summary.js" */

/** The readers behind this one have lower limits of their own. */
const MAX_BYTES = 50_000_000;

/** @type {Record<string, string>} */
const CAUSES = {
  ENOENT: "There is no such file or folder.",
  EISDIR: "It is a folder.",
  EACCES: "Permission is denied.",
  ENOSPC: "The disk is full.",
};

/**
 * @param {string} file
 * @returns {Promise<{ options: Options, names: Names }>}
 */
export async function readProblem(file) {
  try {
    const text = await readText(file, MAX_BYTES);
    if (/^\s*\{/.test(text)) {
      const options = parseJson(text);
      if (options.format) throw new Error("This is no set-up. A saved session goes after --state.");
      return { options, names: options };
    }
    const problem = await (isMatpower(file, text) ? loadPowerGrid(text) : parseProblem(text));
    return { options: { problem }, names: problem };
  } catch (error) {
    throw aboutFile(file, error);
  }
}

/**
 * @param {string} file
 * @param {string} text
 */
function isMatpower(file, text) {
  return /\.m$/i.test(file) || /^[ \t]*\w+\.(?:baseMVA|bus)[ \t]*=/m.test(text);
}

/**
 * @param {string} file "-" is standard input.
 * @param {number} most Bytes.
 */
export async function readText(file, most) {
  const chunks = [];
  let size = 0;
  for await (const chunk of file === "-" ? process.stdin : createReadStream(file)) {
    size += chunk.length;
    if (size > most) throw new Error(`The file is larger than ${most / 1e6} MB.`);
    chunks.push(chunk);
  }
  return decode(Buffer.concat(chunks)).text;
}

/**
 * @param {string} file
 * @param {unknown} error
 */
export function aboutFile(file, error) {
  const { code = "", message } = /** @type {NodeJS.ErrnoException} */ (error);
  return new Error(`${file}: ${CAUSES[code] ?? message}`);
}
