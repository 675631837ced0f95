// The playground's WebAssembly module: the pictures, and a solver built for size, not speed.
import * as glue from "../package/generated/playground.js";
import { lazyModule } from "../package/lazy-module.js";

const url = new URL("../package/generated/playground_bg.wasm", import.meta.url);

export const { compile: compileCore, load: loadCore } = lazyModule(glue, url);
