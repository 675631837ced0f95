// Compiles the Rust core into www/package/generated/.
import { createHash } from "node:crypto";
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { pathToFileURL } from "node:url";
import { installDebianPackages, output, root, run, runTool, stop } from "./shell.js";

const TARGET = "wasm32-unknown-unknown";
const DEBIAN_SOURCES = "/usr/lib/rustlib/src/rust/library/Cargo.toml";
const generated = join(root, "www", "package", "generated");

/** Each module, and the Cargo feature that holds its bindings. A page loads only those it uses. */
const MODULES = {
  safestep: "browser",
  playground: "playground-bindings",
  grid: "grid-bindings",
  control: "control-bindings",
};
/** An embed waits for this module, so it is built for size. Heavy runs go to the package's. */
const COMPACT = "playground-bindings";
/** Inlining every function that has one caller makes a module smaller, but larger once gzipped. */
const SMALLEST = ["-Oz", "--gufa", "-Oz", "--one-caller-inline-max-function-size", "30"];
/** Like functions side by side compress better. The lowest kilobyte is the far end of the stack. */
const MOST_COMPRESSIBLE = ["--reorder-functions-by-name", "--low-memory-unused"];

/**
 * The variable WASM, such as `WASM=safestep`, names the only modules to renew.
 * @param {{ release: boolean }} options A release takes minutes longer, and is smaller and faster.
 */
export async function buildWasm({ release }) {
  const wanted = process.env.WASM?.split(",");
  for (const [name, feature] of Object.entries(MODULES)) {
    const isSpared = wanted && !wanted.includes(name) && existsSync(pathOf(name));
    if (!isSpared) renew(name, feature, release);
  }
  await writeCatalog(pathOf("safestep"));
}

/** @param {string} name */
function pathOf(name) {
  return join(generated, `${name}_bg.wasm`);
}

/**
 * Writes a module with its JavaScript glue, unless its sources are unchanged. Cargo cannot tell,
 * since it compiles every module to the same file.
 * @param {string} name
 * @param {string} feature
 * @param {boolean} release
 */
function renew(name, feature, release) {
  const profile = release ? "wasm" : "wasm-draft";
  const [stamp, digest] = [join(generated, `${name}.source`), `${profile} ${digestOfSources()}`];
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === digest) return;
  rmSync(stamp, { force: true });
  const compiled = compile(feature, profile);
  run("cargo", ["run", "--quiet", "--package", "xtask", "--", compiled, generated, name]);
  const passes = feature === COMPACT ? [...SMALLEST, ...MOST_COMPRESSIBLE] : ["-O2"];
  if (release) runTool("binaryen/bin/wasm-opt", [...passes, pathOf(name), "-o", pathOf(name)]);
  writeFileSync(stamp, digest);
}

function digestOfSources() {
  const within = (/** @type {string} */ folder) =>
    readdirSync(join(root, folder), { recursive: true, withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map((entry) => join(entry.parentPath, entry.name));
  const manifests = ["Cargo.toml", "Cargo.lock", "scripts/wasm.js"].map((file) => join(root, file));
  const hash = createHash("sha256");
  for (const path of [...manifests, ...["src", "xtask", "www/examples"].flatMap(within)].sort()) {
    hash.update(path).update(readFileSync(path));
  }
  return hash.digest("hex");
}

/**
 * @param {string} feature
 * @param {string} profile
 * @returns {string} The module's path.
 */
function compile(feature, profile) {
  const sysroot =
    output("rustc", ["--print", "sysroot"]) ?? stop("Install Rust from https://rustup.rs.");
  // Its own folder, so that this build and native ones do not invalidate each other.
  const folder = join(root, "target", "web");
  const args = ["rustc", "--lib", "--crate-type", "cdylib", "--features", feature];
  args.push("--profile", profile, "--target", TARGET, "--target-dir", folder);
  const env = { RUSTFLAGS: "-C target-feature=+simd128" };

  const flags = feature === COMPACT ? ["--", "--cfg", "compact"] : [];
  if (feature === COMPACT && profile === "wasm") flags.push("-C", "opt-level=z");

  if (hasTarget(sysroot, folder)) run("cargo", [...args, ...flags], env);
  else {
    const host = output("rustc", ["-vV"])?.match(/^host: (.*)$/m)?.[1] ?? "";
    run("/usr/bin/cargo", [...args, "-Zbuild-std=std,panic_abort", ...flags], {
      ...env,
      RUSTC: "/usr/bin/rustc",
      RUSTC_BOOTSTRAP: "1",
      CARGO_TARGET_WASM32_UNKNOWN_UNKNOWN_LINKER: join(
        sysroot,
        "lib/rustlib",
        host,
        "bin/rust-lld",
      ),
    });
  }
  return join(folder, TARGET, profile, "safestep.wasm");
}

/**
 * True if rustup has or can fetch the target. Otherwise makes sure of Debian's Rust, which builds
 * the standard library from source.
 * @param {string} sysroot
 * @param {string} folder
 */
function hasTarget(sysroot, folder) {
  if (existsSync(join(sysroot, "lib", "rustlib", TARGET))) return true;
  const hasDebianRust = existsSync("/usr/bin/cargo") && existsSync(DEBIAN_SOURCES);
  if (hasDebianRust && existsSync(folder)) return false;
  console.log(`Adding Rust's ${TARGET} target.`);
  if (output("rustup", ["target", "add", TARGET]) !== undefined) return true;
  const packages = ["rustc-web", "cargo-web", "rust-web-src"];
  if (hasDebianRust || installDebianPackages(packages, "rustup could not download it."))
    return false;
  return stop(`The WebAssembly target is missing. Run:\n\n    rustup target add ${TARGET}`);
}

/**
 * Writes what must be known without loading the module: the methods, the options, and the
 * examples' texts.
 * @param {string} module
 */
async function writeCatalog(module) {
  const core = await import(pathToFileURL(join(generated, "safestep.js")).href);
  core.initSync({ module: readFileSync(module) });
  const [methods, defaultMethod, fields] = core.catalog();
  for (const method of methods) {
    const named = method.settings.map((/** @type {{ name: string }} */ { name, ...rest }) => [
      name,
      rest,
    ]);
    method.settings = Object.fromEntries(named);
  }
  /** @type {{ key: string, reader: string }[]} */
  const options = fields.filter((/** @type {{ reader: string }} */ { reader }) => reader);
  const optionKinds = Object.fromEntries(options.map(({ key, reader }) => [key, reader]));
  const folder = join(root, "www", "examples");
  const examples = readdirSync(folder)
    .filter((file) => file.endsWith(".txt"))
    .map((file) => [basename(file, ".txt"), readFileSync(join(folder, file), "utf8")]);
  /** @type {(name: string, type: string, value: unknown) => string} */
  const constant = (name, type, value) =>
    `/** @type {${type}} */\nexport const ${name} = ${JSON.stringify(value, null, 2)};\n`;
  const catalog = [
    constant("methods", 'readonly import("../types.js").Method[]', methods),
    constant("defaultMethod", "string", defaultMethod),
    constant("optionKinds", "Record<string, string>", optionKinds),
    constant("examples", "Record<string, string>", Object.fromEntries(examples)),
  ];
  writeFileSync(join(generated, "catalog.js"), catalog.join("\n"));
}
