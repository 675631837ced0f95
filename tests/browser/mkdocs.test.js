// Our docs as a real MkDocs site, with the snippets of docs/embedding.md pasted in as they stand.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, test } from "node:test";
import { installDebianPackages, output, root } from "../../scripts/shell.js";
import { COLOURS, findColour, openSite, serve, waitForStatus } from "./site.js";

const PACKAGES = ["mkdocs==1.6.1", "mkdocs-material==9.6.23"];

function installMkDocs() {
  const folder = join(root, "target", "mkdocs");
  const python = join(folder, process.platform === "win32" ? "Scripts/python.exe" : "bin/python");
  if (existsSync(python) && output(python, ["-c", "import material"]) !== undefined) return python;
  const create = () => output("python3", ["-m", "venv", folder]) !== undefined;
  const install = () => installDebianPackages(["python3-venv"], "The MkDocs test needs Python.");
  if (!create() && !(install() && create())) return undefined;
  execFileSync(python, ["-m", "pip", "install", "--quiet", ...PACKAGES], { stdio: "pipe" });
  return python;
}

const python = installMkDocs();
const site = await openSite();
after(() => site.close());

test("an embed works in MkDocs Material", { skip: !python && "Python 3 is missing" }, async (t) => {
  const folder = mkdtempSync(join(tmpdir(), "safestep-mkdocs-"));
  const server = await serve(join(folder, "site"));
  t.after(() => {
    server.close();
    rmSync(folder, { recursive: true });
  });
  const guide = readFileSync(join(root, "docs", "embedding.md"), "utf8");
  const [element] = guide.match(/<safestep-playground method.*?<\/safestep-playground>/s);
  const [, script] = guide.match(/```yaml\n(.*?)```/s);
  cpSync(join(root, "docs"), join(folder, "docs"), { recursive: true });
  cpSync(join(root, "dist", "site"), join(folder, "docs", "safestep"), { recursive: true });
  writeFileSync(join(folder, "docs", "index.md"), "# Home\n\n[See it live](live.md)\n");
  writeFileSync(join(folder, "docs", "live.md"), `# Live\n\n${element}\n\n[Go back](index.md)\n`);
  writeFileSync(
    join(folder, "mkdocs.yml"),
    `site_name: safestep
site_url: ${server.origin}/
theme:
  name: material
  font: false
  features: [navigation.instant]
  palette:
    - { scheme: default, toggle: { icon: material/brightness-7, name: To dark } }
    - { scheme: slate, toggle: { icon: material/brightness-4, name: To light } }
${script}`,
  );
  execFileSync(python, ["-m", "mkdocs", "build", "--quiet"], { cwd: folder, stdio: "pipe" });

  const before = (page) => page.addInitScript(() => (window.loadedAt = Math.random()));
  const page = await site.visit(`${server.origin}/`, { before });
  await page.waitForLoadState("networkidle");
  const loadedAt = await page.evaluate(() => window.loadedAt);
  const embed = page.locator("safestep-playground");
  await page.getByRole("link", { name: "See it live" }).click();
  await waitForStatus(embed, /^Converged after \d+ samples, 0 unsafe$/);
  const ended = page
    .workers()
    .find((worker) => /assets\/worker/.test(worker.url()))
    .waitForEvent("close");
  await page.getByRole("link", { name: "Go back" }).click();
  await ended;
  await page.getByRole("link", { name: "See it live" }).click();
  await waitForStatus(embed, /^Converged/);
  assert.equal(await page.evaluate(() => window.loadedAt), loadedAt, "navigation was instant");

  assert.ok((await findColour(page, "map", COLOURS.unsafe)).area > 5000);
  await page.getByTitle("To dark").click();
  await page.locator('.embedded[style*="dark"]').waitFor();
  assert.ok((await findColour(page, "map", [0x4d, 0x1b, 0x28])).area > 5000);
});
