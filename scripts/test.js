// `npm test`: the Rust tests, then the built package in Node and the built site in Chromium.
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { installChromium } from "./chromium.js";
import { installNodePackages, root, run } from "./shell.js";

installNodePackages();
installChromium();
run(process.execPath, ["scripts/build.js"]);
run("cargo", ["test", "--all-features"]);

const files = readdirSync(join(root, "tests"), { recursive: true, encoding: "utf8" });
const tests = files.filter((file) => file.endsWith(".test.js")).map((file) => join("tests", file));
run(process.execPath, ["--test", "--test-reporter=spec", ...tests]);
