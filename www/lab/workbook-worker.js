// Started for one workbook, so that its library is loaded only then and the page stays free.
import { serve } from "../site/remote.js";
import { MAX_BYTES, readSheets } from "./workbook.js";

// One byte too many is enough to refuse it.
serve(async (_, file) =>
  readSheets(new Uint8Array(await file.slice(0, MAX_BYTES + 1).arrayBuffer())),
);
