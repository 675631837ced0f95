// `npm run build`: the package in dist/package/, its command in dist/cli/, and
// the static site in dist/site/.
// With --draft, the WebAssembly is built quickly instead of well.
import { cpSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { installNodePackages, root, runTool } from "./shell.js";
import { printSizes } from "./sizes.js";
import { buildWasm } from "./wasm.js";

installNodePackages();
const release = !process.argv.includes("--draft");
await buildWasm({ release });

rmSync(join(root, "dist"), { recursive: true, force: true });
for (const folder of ["package", "cli", "table"]) {
  cpSync(join(root, "www", folder), join(root, "dist", folder), {
    recursive: true,
    filter: (path) => !/(tsconfig\.json|\.source|\.wasm\.d\.ts)$/.test(path),
  });
}
runTool("typescript/bin/tsc", ["--project", "www/package"]);

// These need packages that may only just have been installed.
const { build } = await import("vite");
const { writeServiceWorker } = await import("./offline.js");
await build({ root: join(root, "www") });
writeServiceWorker(join(root, "dist", "site"));
if (release) printSizes(join(root, "dist", "site"));
// scripts/prepare.js goes by its date.
if (release) writeFileSync(join(root, "dist", ".release"), "");
