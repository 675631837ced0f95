// The solver's WebAssembly module.
import * as glue from "./generated/safestep.js";
import { lazyModule } from "./lazy-module.js";

const url = new URL("./generated/safestep_bg.wasm", import.meta.url);

export const { compile: compileCore, load: loadCore } = lazyModule(glue, url);
