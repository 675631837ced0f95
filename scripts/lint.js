// `npm run lint`: formatters and linters on all code, and the type checkers on the source.
import { runPython } from "./python.js";
import { installNodePackages, run, runTool } from "./shell.js";
import { buildWasm } from "./wasm.js";

installNodePackages();
run("cargo", ["fmt", "--all", "--check"]);
run("cargo", [
  "clippy",
  "--workspace",
  "--all-targets",
  "--all-features",
  "--",
  "--deny",
  "warnings",
]);
runTool("@biomejs/biome/bin/biome", ["ci", "--error-on-warnings"]);
runPython(["-m", "ruff", "format", "--check"]);
runPython(["-m", "ruff", "check"]);
runPython(["-m", "mypy"]);
// The types of the bindings come from the build.
await buildWasm({ release: !process.argv.includes("--draft") });
runTool("typescript/bin/tsc", ["--project", "."]);
