import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { after, test } from "node:test";
import { deflateSync } from "node:zlib";
import { minimize } from "safestep";
import { root } from "../../scripts/shell.js";
import { exported, openSite, waitForStatus } from "./site.js";

const site = await openSite();
after(() => site.close());

// biome-ignore lint/suspicious/noTemplateCurlyInString: it must stay text in exported JavaScript
const AWKWARD = '# `${exit}` \\n "quoted" \u202e';
const text = `${AWKWARD}\nvar a = 0.5\nvar b = 0\nmaximize a + b\nsubject to\n-a^2 - b^2 >= -1\nlipschitz 4; smoothness 2`;
const options = { maxSamples: 23, seed: 3, target: 9 };
const methods = [{ name: "szo-qq", settings: { mu: 1 } }, { name: "dfo-tr" }];
const link = `#v1=${deflateSync(JSON.stringify({ text, methods, options })).toString("base64url")}`;

const [results, samples] = [[], []];
for (const { name: method, settings } of methods) {
  const onSample = ({ x, objective, constraints }) =>
    samples.push([...x, objective, ...constraints]);
  results.push(await minimize({ problem: text, method, settings, ...options, onSample }));
}
const page = await site.visit(link);
await waitForStatus(page, /after 23 samples/);

test("CSV and JSON hold every sample exactly, and no formula", async () => {
  const [head, ...rows] = (await exported(page, "CSV")).trimEnd().split("\r\n");
  assert.match(head, /^\ufeffrun,sample,role,safe,a,b,objective,'-a/);
  assert.deepEqual(
    rows.map((row) => row.split(",").slice(4).map(Number)),
    samples,
  );
  const unsafe = rows.filter((row) => row.includes(",false,")).length;
  assert.ok(unsafe > 0 && unsafe === results[1].unsafeSamples);

  const { runs } = JSON.parse(await exported(page, "JSON"));
  assert.deepEqual(
    runs.map((run) => run.result),
    results,
  );
  assert.deepEqual(
    runs.flatMap((run) => run.samples).map((sample) => sample.x[1]),
    samples.map((s) => s[1]),
  );
  assert.deepEqual(await minimize(runs[0].options), results[0]);
});

test("plots come as SVG and PNG, with their legend", async () => {
  const svg = await exported(page, "SVG");
  for (const words of ["Tightest constraint", "DFO-TR", "local safe set"]) {
    assert.ok(svg.includes(`>${words}</text>`), words);
  }
  await page.getByLabel("Plot", { exact: true }).selectOption("objective");
  const png = await exported(page, "PNG", null);
  assert.equal(png.toString("latin1", 1, 4), "PNG");
  assert.ok(png.readUInt32BE(16) === 1920 && png.length > 20_000);
});

test("the JavaScript and the Rust run, and give the page's results", async () => {
  await exported(page, "SVG");
  const code = (name) => page.getByRole("textbox", { name }).inputValue();
  const run = (command, args, input) =>
    execFileSync(command, args, { cwd: root, input, encoding: "utf8", stdio: "pipe" });
  const objectives = (printed) => [...printed.matchAll(/objective: ([^,]+)/g)].map((m) => +m[1]);
  const expected = results.map((result) => result.objective);
  const inNode = run(process.execPath, ["--input-type=module"], await code("JavaScript"));
  assert.deepEqual(objectives(inNode), expected);

  // As `npm test` has built it already.
  const built = run("cargo", [
    "build",
    "--test=methods",
    "--all-features",
    "--message-format=json",
  ]);
  const library = built.match(/"([^"]*libsafestep[^"]*\.rlib)"/)[1];
  const folder = join(root, "target", "exported");
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, "main.rs"), await code("Rust"));
  const linked = ["--extern", `safestep=${library}`, "-L", dirname(library)];
  run("rustc", [join(folder, "main.rs"), "--edition=2024", "--out-dir", folder, ...linked]);
  assert.deepEqual(objectives(run(join(folder, "main"), [])), expected);
});
