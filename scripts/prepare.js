// What npm runs before it packs the project or installs it from git: the build, unless it is current.
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { root } from "./shell.js";

const SOURCES = ["src", "www", "scripts", "docs"];
const MANIFESTS = ["Cargo.toml", "Cargo.lock", "package.json"];

/** @param {string} path */
const changedAt = (path) => statSync(join(root, path), { throwIfNoEntry: false })?.mtimeMs ?? 0;

/** @param {string} folder */
const filesIn = (folder) =>
  readdirSync(join(root, folder), { recursive: true }).map((name) => `${folder}/${name}`);

// npm 10 runs this script even when told to run none, and `npm ci` only wants the tools.
const { npm_config_ignore_scripts: ignoresScripts, npm_command: command, INIT_CWD } = process.env;
const isUnwanted = ignoresScripts === "true" || (command === "ci" && join(`${INIT_CWD}/`) === root);
const built = changedAt("dist/.release");
const isCurrent = [...MANIFESTS, ...SOURCES.flatMap(filesIn)].every(
  (path) => changedAt(path) <= built,
);
if (!isUnwanted && !isCurrent) await import("./build.js");
