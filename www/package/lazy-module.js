/**
 * Loads a WebAssembly module when it is first needed, in Node, a page or a worker.
 * @template {{
 *   default: (options: { module_or_path: WebAssembly.Module }) => unknown,
 *   initSync: (options: { module: WebAssembly.Module }) => unknown,
 * }} Glue
 * @param {Glue} glue
 * @param {URL} url
 */
export function lazyModule(glue, url) {
  /** @type {Promise<WebAssembly.Module> | undefined} */
  let compiling;
  /** @type {Promise<Glue> | undefined} */
  let loading;

  /** The compiled module, which a page can hand to its workers. */
  function compile() {
    compiling ??= compileFrom(url).catch((error) => {
      compiling = loading = undefined;
      throw error;
    });
    return compiling;
  }

  /** @param {WebAssembly.Module} [module] */
  function load(module) {
    loading ??= Promise.resolve(module ?? compile()).then(async (module_or_path) => {
      // The other way looks at `Request`, for which Node loads its whole HTTP client.
      if (globalThis.process) glue.initSync({ module: module_or_path });
      else await glue.default({ module_or_path });
      return glue;
    });
    return loading;
  }

  return { compile, load };
}

/** @param {URL} url */
async function compileFrom(url) {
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
