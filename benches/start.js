// `npm start` on a fresh clone, by the clock, until the playground shows its first result.
// Downloads are cached, and Rust is installed. Nothing else should run meanwhile.
import { execFileSync, spawn } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { launchChromium } from "../scripts/chromium.js";

async function secondsToPicture(commit, browser) {
  const folder = mkdtempSync(join(tmpdir(), "safestep-start-"));
  execFileSync("git", ["clone", "--quiet", "--no-checkout", ".", folder]);
  execFileSync("git", ["checkout", "--quiet", "--detach", commit], { cwd: folder });
  const began = performance.now();
  const stdio = ["ignore", "pipe", "ignore"];
  const server = spawn("npm", ["start"], { cwd: folder, stdio, detached: true });
  try {
    for await (const line of createInterface(server.stdout)) {
      const address = line.match(/is running at (\S+)/)?.[1];
      if (!address) continue;
      const page = await browser.newPage();
      await page.goto(address);
      await page
        .getByRole("status")
        .filter({ hasText: /samples/ })
        .first()
        .waitFor();
      await page.close();
      return (performance.now() - began) / 1000;
    }
    throw new Error(`npm start failed at ${commit}.`);
  } finally {
    if (server.exitCode === null) process.kill(-server.pid);
    rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  }
}

const browser = await launchChromium();
const ours = await secondsToPicture("HEAD", browser);
console.log(`The latest commit: ${ours.toFixed(0)} s`);
const theirs = await secondsToPicture(process.argv[2], browser);
console.log(
  `The first release: ${theirs.toFixed(0)} s. The ratio is ${(ours / theirs).toFixed(2)}.`,
);
await browser.close();
