// `npm run test:quick`: the Rust unit tests, and the Node tests that need no browser, on a draft build.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { installNodePackages, root, run } from "./shell.js";

/** Not `modules`: those tests compare modules that a draft builds as one. */
const FOLDERS = ["package", "released", "table"];

installNodePackages();
run("cargo", ["test", "--quiet", "--all-features", "--lib"]);
run(process.execPath, ["scripts/build.js", "--draft"]);
const tests = FOLDERS.flatMap((folder) =>
  readdirSync(join(root, "tests", folder))
    .filter((file) => file.endsWith(".test.js"))
    .map((file) => join("tests", folder, file)),
);
run(process.execPath, ["--test", "--test-reporter=dot", ...tests]);
console.log(
  "\nThe methods' Rust tests, the browser, the command and Python are left to `npm test`.",
);
