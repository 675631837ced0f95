// From a file's bytes to its text.
import { TableError } from "./error.js";

/** A file does not say which of these it is in. Digits and separators are the same in all. */
const CODE_PAGES = [
  "windows-1252",
  "utf-8",
  "windows-1250",
  "windows-1251",
  "windows-1253",
  "windows-1254",
  "gbk",
  "shift_jis",
  "euc-kr",
  "big5",
  "macintosh",
];

const SAMPLE_BYTES = 65_536;

/**
 * @param {Uint8Array} bytes
 * @param {(sample: string) => number} [merit] Rates the file's beginning under each code page.
 *   Without it, the first is taken.
 * @returns {{ text: string, guess?: string }} `guess` is the code page, if one had to be chosen.
 */
export function decode(bytes, merit = () => 0) {
  const sample = bytes.subarray(0, SAMPLE_BYTES);
  refuseWorkbook(sample);
  const wide = wideEncoding(sample);
  if (wide) return { text: new TextDecoder(wide).decode(bytes) };
  try {
    return { text: new TextDecoder("utf-8", { fatal: true }).decode(bytes) };
  } catch {
    const merits = CODE_PAGES.map((page) => merit(new TextDecoder(page).decode(sample)));
    const guess = CODE_PAGES[merits.indexOf(Math.max(...merits))];
    return { text: new TextDecoder(guess).decode(bytes), guess };
  }
}

/** @param {Uint8Array} sample */
function refuseWorkbook(sample) {
  const signature = String.fromCharCode(...sample.subarray(0, 4));
  if (signature === "PK\x03\x04" || signature === "\xd0\xcf\x11\xe0") {
    throw new TableError(
      "This is a workbook or an archive, not text. Save the sheet as CSV, or copy and paste its cells.",
    );
  }
}

/**
 * UTF-16, by its byte-order mark or else by the zero byte beside each digit.
 * @param {Uint8Array} sample
 */
function wideEncoding(sample) {
  if (sample[0] === 0xff && sample[1] === 0xfe) return "utf-16le";
  if (sample[0] === 0xfe && sample[1] === 0xff) return "utf-16be";
  const zeros = [0, 0];
  sample.forEach((byte, k) => {
    if (byte === 0) zeros[k % 2] += 1;
  });
  if (Math.abs(zeros[0] - zeros[1]) <= sample.length / 4) return undefined;
  return zeros[1] > zeros[0] ? "utf-16le" : "utf-16be";
}
