// The Python package: its environment, its wheel and its tests. `node scripts/python.js` runs those
// tests alone, after `npm run build`, and passes its arguments on to pytest.
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { installDebianPackages, output, root, run, stop } from "./shell.js";

const isWindows = process.platform === "win32";
const ENVIRONMENT = join(root, "target", "python-env");
const REQUIREMENTS = join(root, "tests", "python", "requirements.txt");
const WHEELS = join(root, "target", "wheels");
const PYTHON = join(ENVIRONMENT, isWindows ? "Scripts/python.exe" : "bin/python");
const PIP = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check"];

/**
 * Runs the environment's Python, which is first set up if need be.
 * @param {string[]} args
 */
export function runPython(args) {
  const [stamp, wanted] = [join(ENVIRONMENT, "requirements"), readFileSync(REQUIREMENTS, "utf8")];
  if (!existsSync(PYTHON) || !existsSync(stamp) || readFileSync(stamp, "utf8") !== wanted) {
    createEnvironment();
    run(PYTHON, [...PIP, "--requirement", REQUIREMENTS]);
    writeFileSync(stamp, wanted);
  }
  run(PYTHON, args);
}

function createEnvironment() {
  console.log(`Setting up Python in ${ENVIRONMENT}.`);
  const python = process.env.PYTHON ?? (isWindows ? "python" : "python3");
  const isRecent = () =>
    output(python, ["-c", "import sys; print(sys.version_info >= (3, 10))"]) === "True";
  const create = () =>
    isRecent() && output(python, ["-m", "venv", "--clear", ENVIRONMENT]) !== undefined;
  const install = () => installDebianPackages(["python3-venv"], "Python is missing.");
  if (!create() && !(install() && create())) {
    stop("Install Python 3.10 or later, with its module venv. PYTHON can name its command.");
  }
}

/** Builds the wheel that we ship into target/wheels/, and installs it. */
export function installWheel() {
  rmSync(WHEELS, { recursive: true, force: true });
  // Locked only here: a source distribution leaves out xtask, so Cargo must prune its lock file.
  const options = ["--release", "--locked", "--interpreter", PYTHON, "--out", WHEELS];
  runPython(["-m", "maturin", "build", ...options]);
  runPython([...PIP, "--force-reinstall", "--no-deps", join(WHEELS, readdirSync(WHEELS)[0])]);
}

/** @param {string[]} [args] */
export function testPython(args = []) {
  installWheel();
  runPython(["-m", "pytest", ...args]);
}

if (process.argv[1] === fileURLToPath(import.meta.url)) testPython(process.argv.slice(2));
