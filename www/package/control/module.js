// The WebAssembly module of data-driven control.
import * as glue from "../generated/control.js";
import { lazyModule } from "../lazy-module.js";

const url = new URL("../generated/control_bg.wasm", import.meta.url);

export const { compile: compileControl, load: loadControl } = lazyModule(glue, url);
