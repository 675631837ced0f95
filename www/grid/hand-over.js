// Takes a MATPOWER file that was dropped on another page to the grid's.
import { defaultMethod } from "../package/generated/catalog.js";
import { MOST_BYTES } from "../site/link.js";
import { decode } from "../table/decode.js";
import { writeAddress } from "./address.js";

/** @param {File} file */
export async function handOver(file) {
  const tooLarge = new Error("This file is large: drop it on the Power grid page instead.");
  if (file.size > MOST_BYTES) throw tooLarge;
  const { text } = decode(new Uint8Array(await file.arrayBuffer()));
  const grid = { name: file.name, content: text };
  const fragment = await writeAddress({
    grid,
    method: defaultMethod,
    settings: {},
    options: {},
  }).catch(() => Promise.reject(tooLarge));
  location.assign(`./grid.html#${fragment}`);
}
