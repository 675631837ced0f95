// Loads the WebAssembly, once, in Node, a page or a worker.
import * as core from "./generated/safestep.js";

/** @type {Promise<WebAssembly.Module> | undefined} */
let compiling;
/** @type {Promise<typeof core> | undefined} */
let loading;

/** The compiled module, which a page can hand to its workers. */
export function compileCore() {
  compiling ??= compile().catch((error) => {
    compiling = loading = undefined;
    throw error;
  });
  return compiling;
}

/** @param {WebAssembly.Module} [module] */
export function loadCore(module) {
  loading ??= Promise.resolve(module ?? compileCore()).then(async (module_or_path) => {
    await core.default({ module_or_path });
    return core;
  });
  return loading;
}

async function compile() {
  const url = new URL("./generated/safestep_bg.wasm", import.meta.url);
  if (url.protocol === "file:" && globalThis.process) {
    // Not an import, which bundlers would try to resolve for the browser.
    const { readFile } = process.getBuiltinModule("node:fs/promises");
    return WebAssembly.compile(new Uint8Array(await readFile(url)));
  }
  const response = await fetch(url);
  if (!response.ok) throw new Error(`Could not load ${url}: HTTP status ${response.status}.`);
  const canStream = response.headers.get("Content-Type") === "application/wasm";
  if (canStream) return WebAssembly.compileStreaming(response);
  return WebAssembly.compile(await response.arrayBuffer());
}
