// Started for one workbook, so that its library is loaded only then and the page stays free.
import { MAX_BYTES, readSheets } from "./workbook.js";

self.onmessage = async ({ data: file }) => {
  try {
    // One byte too many is enough to refuse it.
    const bytes = new Uint8Array(await file.slice(0, MAX_BYTES + 1).arrayBuffer());
    postMessage({ sheets: await readSheets(bytes) });
  } catch (error) {
    postMessage({ fault: /** @type {Error} */ (error).message });
  }
};
