// Compiles the Rust core into www/package/generated/.
import { createHash } from "node:crypto";
import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { pathToFileURL } from "node:url";
import { installDebianPackages, output, root, start, stop } from "./shell.js";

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
const SMALLEST = ["-Oz", "--gufa", "-Oz"];
/** In WebAssembly, `f64::max` and `min` are calls of functions just under this size. */
const FASTEST = ["-O2", "--always-inline-max-function-size", "16"];
/**
 * Inlining every function that has one caller makes a module larger once gzipped, and makes functions
 * so large that a first run is over before the browser has optimized them.
 */
const LITTLE_INLINING = ["--one-caller-inline-max-function-size", "30"];
/** Like functions side by side compress better. The lowest kilobyte is the far end of the stack. */
const MOST_COMPRESSIBLE = ["--reorder-functions-by-name", "--low-memory-unused"];
/** What a module consists of, after its name. */
const PARTS = [".js", ".d.ts", "_bg.wasm"];

/**
 * A release takes minutes, and each of its modules is small and fast. A draft is one module with all
 * the bindings, which stands in for the four.
 * @param {{ release: boolean }} options
 */
export async function buildWasm({ release }) {
  // Cargo cannot tell what is current, since it compiles every module to the same file.
  const stamp = join(generated, "modules.source");
  const digest = `${release ? "release" : "draft"} ${digestOfSources()}`;
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === digest) return;
  rmSync(stamp, { force: true });
  await (release ? buildRelease() : buildDraft());
  await writeCatalog(pathOf("safestep"));
  writeFileSync(stamp, digest);
}

async function buildRelease() {
  const optimizing = [];
  for (const [name, feature] of Object.entries(MODULES)) {
    await buildModule(name, feature, "wasm");
    const passes = feature === COMPACT ? [...SMALLEST, ...MOST_COMPRESSIBLE] : FASTEST;
    const tool = join(root, "node_modules", "binaryen", "bin", "wasm-opt");
    // The next module's link-time optimization leaves a core free.
    const files = [pathOf(name), "-o", pathOf(name)];
    optimizing.push(start(process.execPath, [tool, ...passes, ...LITTLE_INLINING, ...files]));
  }
  await Promise.all(optimizing);
}

async function buildDraft() {
  const [first, ...others] = Object.keys(MODULES);
  await buildModule(first, Object.values(MODULES).join(","), "wasm-draft");
  for (const part of PARTS) {
    for (const name of others) cpSync(join(generated, first + part), join(generated, name + part));
  }
}

/** @param {string} name */
function pathOf(name) {
  return join(generated, `${name}_bg.wasm`);
}

/**
 * Writes a module with its JavaScript glue.
 * @param {string} name
 * @param {string} features
 * @param {string} profile
 */
async function buildModule(name, features, profile) {
  const xtask = ["--quiet", "--package", "xtask", "--profile", "xtask"];
  const [compiled] = await Promise.all([
    compile(features, profile),
    start("cargo", ["build", ...xtask]),
  ]);
  console.log(`Writing the JavaScript glue of ${name}.`);
  await start("cargo", ["run", ...xtask, "--", compiled, generated, name]);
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
 * @param {string} features
 * @param {string} profile
 * @returns {Promise<string>} The module's path.
 */
async function compile(features, profile) {
  const sysroot =
    output("rustc", ["--print", "sysroot"]) ?? stop("Install Rust from https://rustup.rs.");
  // Its own folder, so that this build and native ones do not invalidate each other.
  const folder = join(root, "target", "web");
  const args = ["rustc", "--lib", "--crate-type", "cdylib", "--features", features];
  args.push("--profile", profile, "--target", TARGET, "--target-dir", folder);
  const env = { RUSTFLAGS: "-C target-feature=+simd128" };

  const flags = features === COMPACT ? ["--", "--cfg", "compact", "-C", "opt-level=z"] : [];

  if (hasTarget(sysroot, folder)) await start("cargo", [...args, ...flags], env);
  else {
    const host = output("rustc", ["-vV"])?.match(/^host: (.*)$/m)?.[1] ?? "";
    await start("/usr/bin/cargo", [...args, "-Zbuild-std=std,panic_abort", ...flags], {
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
