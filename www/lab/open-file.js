// A table from a file: a workbook's sheets, or the bytes of a text.
import { Remote } from "../site/remote.js";
import { MAX_BYTES } from "../table/read.js";

/** @typedef {{ name: string, text: string | ArrayBuffer }} Source */

const ZIP = [0x50, 0x4b, 0x03, 0x04];
/** An .xls file, or a workbook with a password. */
const COMPOUND_FILE = [0xd0, 0xcf, 0x11, 0xe0];

/**
 * It goes by the content, whatever the file is called.
 * @param {File} file
 * @returns {Promise<Source[]>}
 */
export async function sourcesIn(file) {
  const head = `${new Uint8Array(await file.slice(0, 4).arrayBuffer())}`;
  if (head === `${COMPOUND_FILE}`) {
    throw new Error(
      "This workbook is an old .xls, or has a password. Save it as plain .xlsx or CSV.",
    );
  }
  // One byte too many is enough for the reader to refuse it.
  if (head !== `${ZIP}`)
    return [{ name: "", text: await file.slice(0, MAX_BYTES + 1).arrayBuffer() }];
  const worker = new Worker(new URL("./workbook-worker.js", import.meta.url), { type: "module" });
  /** @type {Remote<{ read(file: File): Source[] }>} */
  const reader = new Remote(worker, "The reader of workbooks could not be loaded.");
  return reader.call("read", file).finally(() => reader.close());
}
