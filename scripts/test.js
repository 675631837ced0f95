// `npm test`: the Rust tests, the built package in Node, the built site in Chromium, and the Python
// wheel under pytest.
import { existsSync, readdirSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { installChromium } from "./chromium.js";
import { testPython } from "./python.js";
import { installNodePackages, root, run } from "./shell.js";

installNodePackages();
installChromium();
run(process.execPath, ["scripts/build.js"]);
const hasOutsideFiles = existsSync(join(root, "..", "shared"));
run("cargo", ["test", "--all-features", "--", ...(hasOutsideFiles ? ["--include-ignored"] : [])]);

const files = readdirSync(join(root, "tests"), { recursive: true, encoding: "utf8" });
const tests = files.filter((file) => file.endsWith(".test.js")).map((file) => join("tests", file));
// Node would run one file at a time on two cores, though most of them often wait.
const concurrency = `--test-concurrency=${Math.max(2, availableParallelism() - 1)}`;
run(process.execPath, ["--test", "--test-reporter=spec", concurrency, ...tests]);
testPython();

if (!hasOutsideFiles) {
  console.log(`
Skipped, because there is no folder ../shared with suite/problems.json and grids/:
- the 35 outside problems, in tests/methods/suite.rs and tests/language/suite.rs
- the Power Grid Library's cases, in tests/grid/ and tests/package/power-grid.test.js
- a recorded slip, in tests/browser/lab-questions.test.js`);
}
