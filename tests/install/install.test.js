// The package and the crate, installed in empty folders as their users would.
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { pathToFileURL } from "node:url";
import { build, createServer, preview } from "vite";
import { launchChromium } from "../../scripts/chromium.js";
import { root } from "../../scripts/shell.js";
import { serve, waitForStatus } from "../browser/site.js";

const scratch = mkdtempSync(join(tmpdir(), "safestep-install-"));
const repository = join(scratch, "repository");
const INSTALL = ["install", "--no-audit", "--no-fund", "--prefer-offline"];

const RUN = `import { createSession, minimize } from "safestep";
const options = { start: [0], lipschitz: 4, smoothness: 2 };
const result = await minimize({
  ...options,
  evaluate: ([x]) => ({ objective: (x - 2) ** 2, constraints: [x - 1] }),
});
const answer = [result.x[0].toFixed(2), result.unsafeSamples, (await createSession(options)).ask()];
`;
const ANSWER = "1.00,0,0";

function run(cwd, command, args, env = {}) {
  const options = { cwd, encoding: "utf8", stdio: "pipe", env: { ...process.env, ...env } };
  return execFileSync(command, args, options).trim();
}

function project(name, files) {
  const folder = join(scratch, name);
  mkdirSync(join(folder, "src"), { recursive: true });
  for (const [file, text] of Object.entries(files)) writeFileSync(join(folder, file), text);
  return folder;
}

const nodeProject = (name) =>
  project(name, {
    "package.json": '{ "type": "module", "private": true }',
    "run.js": `${RUN}console.log(answer.join());`,
    "problem.txt": "var x = 0\nminimize (x - 2)^2\nsubject to x <= 1\nlipschitz 4\nsmoothness 2",
  });

function assertWorksInNode(folder) {
  assert.equal(run(folder, process.execPath, ["run.js"]), ANSWER);
  const solved = run(folder, "npx", ["--offline", "safestep", "solve", "problem.txt", "--json"]);
  assert.equal(JSON.parse(solved).x[0].toFixed(2), "1.00");
}

let app;
let browser;

before(async () => {
  const tarball = run(root, "npm", ["pack", "--ignore-scripts", "--pack-destination", scratch]);
  app = nodeProject("app");
  run(app, "npm", [...INSTALL, join(scratch, tarball.split("\n").at(-1))]);

  // The working tree as a repository, with the compiled modules to spare minutes of compiling.
  const ignored = /[\\/](\.git|target|node_modules|dist)$/;
  cpSync(root, repository, { recursive: true, filter: (path) => !ignored.test(path) });
  const git = (...args) => run(repository, "git", args);
  git("init");
  git("add", ".");
  git("add", "--force", "www/package/generated");
  git("-c", "user.name=test", "-c", "user.email=", "commit", "--no-verify", "--no-gpg-sign", "-m.");
  browser = await launchChromium();
});

after(async () => {
  await browser?.close();
  rmSync(scratch, { recursive: true, force: true });
});

test("the tarball works in Node, and brings no source and no other package", () => {
  assertWorksInNode(app);
  assert.ok(!existsSync(join(app, "node_modules/safestep/src")));
  assert.equal(run(app, "npm", ["ls", "--all", "--parseable"]).split("\n").length, 2);
});

test("its types accept a right program and refuse a wrong one", () => {
  const wrong = `import type { Result, Session } from "safestep";
export const typed: [Result, Session] = [result, await createSession(options)];
// @ts-expect-error
await minimize({ start: "0" });
// @ts-expect-error
result.status === "finished";`;
  writeFileSync(join(app, "typed.ts"), RUN + wrong);
  const tsc = [join(root, "node_modules/typescript/bin/tsc"), "--strict", "--noEmit", "typed.ts"];
  for (const module of ["nodenext", "preserve"]) {
    run(app, process.execPath, [...tsc, "--module", module, "--target", "es2022"]);
  }
});

test("it works in a Vite app, while developing and once built", async () => {
  writeFileSync(join(app, "index.html"), '<script type="module" src="./page.js"></script>');
  writeFileSync(join(app, "page.js"), `${RUN}document.body.textContent = answer.join();`);
  const local = { host: "127.0.0.1", port: 0 };
  const config = { root: app, logLevel: "error", server: local, preview: local };
  await build(config);
  for (const start of [preview, async (config) => (await createServer(config)).listen()]) {
    const server = await start(config);
    try {
      const page = await browser.newPage();
      await page.goto(server.resolvedUrls.local[0]);
      await page.getByText(ANSWER).waitFor();
      await page.close();
    } finally {
      await server.close();
    }
  }
});

test("its command serves the playground, and nothing else", async () => {
  const server = spawn(join(app, "node_modules/.bin/safestep"), ["--port", "0"]);
  try {
    const [address] = /http:\/\/127\.0\.0\.1:\d+\//.exec(await once(server.stdout, "data"));
    const page = await browser.newPage({ reducedMotion: "reduce" });
    await page.goto(`${address}#example=convex-qcqp&method=szo-qq`);
    await page
      .getByRole("status")
      .getByText(/Converged .* 0 unsafe/)
      .waitFor();
    assert.equal((await fetch(`${address}..%2f..%2fpackage.json`)).status, 404);

    const markup = `<script type="module" src="${address}embed.js"></script><safestep-playground>`;
    const host = await serve(scratch, {}, { "/index.html": markup });
    try {
      await page.goto(host.origin);
      await waitForStatus(page, /Converged .* 0 unsafe/);
    } finally {
      host.close();
    }
  } finally {
    server.kill();
  }
});

test("from a git URL, the package builds itself", () => {
  const folder = nodeProject("from-git");
  run(folder, "npm", [...INSTALL, `git+${pathToFileURL(repository)}`], { WASM: "none" });
  assertWorksInNode(folder);
  assert.ok(existsSync(join(folder, "node_modules/safestep/dist/site/index.html")));
});

test("the crate works as a git dependency, without the browser's crates", () => {
  const folder = project("crate", {
    "Cargo.toml": `[package]\nname = "user"\nedition = "2024"\n[workspace]\n[profile.dev]\ndebug = false
[dependencies]\nsafestep = { git = "${pathToFileURL(repository)}" }\n`,
    "src/main.rs": `use safestep::{Options, Problem, Values, minimize};
fn main() -> Result<(), safestep::Error> {
    let problem = Problem::new([0.0]).with_lipschitz(4.0).with_smoothness(2.0);
    let measure = |x: &[f64]| Values::new((x[0] - 2.0).powi(2), [x[0] - 1.0]);
    println!("{:.2}", minimize(&problem, &Options::default(), measure)?.x[0]);
    Ok(())
}`,
  });
  cpSync(join(root, "Cargo.lock"), join(folder, "Cargo.lock"));
  const env = { CARGO_TARGET_DIR: join(root, "target/dependent"), CARGO_INCREMENTAL: "0" };
  assert.equal(run(folder, "cargo", ["run", "--quiet"], env), "1.00");
  assert.doesNotMatch(run(folder, "cargo", ["tree"]), /wasm-bindgen|web-sys|js-sys|plotters/);
});
