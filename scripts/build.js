// `npm run build`: the package in dist/package/ and the static site in dist/site/.
// With --draft, the WebAssembly is built quickly instead of well.
import { cpSync, rmSync } from "node:fs";
import { join } from "node:path";
import { installNodePackages, root, runTool } from "./shell.js";
import { buildWasm } from "./wasm.js";

installNodePackages();
await buildWasm({ release: !process.argv.includes("--draft") });

rmSync(join(root, "dist"), { recursive: true, force: true });
cpSync(join(root, "www", "package"), join(root, "dist", "package"), {
  recursive: true,
  filter: (path) => !/(tsconfig\.json|\.source|\.wasm\.d\.ts)$/.test(path),
});
runTool("typescript/bin/tsc", ["--project", "www/package"]);

const { build } = await import("vite");
await build({ root: join(root, "www") });
