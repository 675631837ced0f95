// A smoke run. Playwright cannot drive an ordinary Firefox, so a page looks and reports back.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { minimize } from "safestep";
import { findOnPath, installDebianPackages, root } from "../../scripts/shell.js";
import { serve } from "./site.js";

const find = () => findOnPath("firefox-esr") ?? findOnPath("firefox");
if (!find()) installDebianPackages(["firefox-esr"], "The tests include a run in Firefox.");

/** Keeps Firefox to loopback. */
const PREFERENCES = {
  "network.dns.disabled": true,
  "network.proxy.type": 0,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
  "datareporting.policy.dataSubmissionEnabled": false,
  "browser.aboutwelcome.enabled": false,
  "termsofuse.bypassNotification": true,
};

/** Runs in Firefox. */
async function look() {
  const seen = async (getRoot) => {
    const drawn = () => getRoot()?.querySelector('canvas[aria-label*="After"]');
    const status = () => getRoot()?.querySelector('[role="status"]')?.textContent ?? "";
    while (!drawn() || !status().includes("after")) {
      await new Promise((resolve) => setTimeout(resolve, 100));
    }
    const { data } = drawn().getContext("2d").getImageData(0, 0, drawn().width, drawn().height);
    const colours = new Set(new Uint32Array(data.buffer)).size;
    const readout = getRoot().querySelector(".readout").textContent;
    return { status: status(), readout, colours, editor: !!getRoot().querySelector(".cm-line") };
  };
  const embed = await seen(() => document.querySelector("safestep-playground").shadowRoot);
  const playground = await seen(() => document.querySelector("iframe").contentDocument);
  fetch(`/report/${encodeURIComponent(JSON.stringify({ embed, playground }))}`);
}

const options = { skip: !find() && "Firefox is missing", timeout: 180_000 };
test("Firefox runs and draws a link, and an embed from another origin", options, async (t) => {
  const fixture = join(root, "tests", "fixtures", "playground-1.json");
  const { fragment, setup } = JSON.parse(readFileSync(fixture));
  const other = await serve(join(root, "dist"), { "Access-Control-Allow-Origin": "*" });
  const page = `<!doctype html><meta charset="utf-8">
    <script type="module" src="${other.origin}/site/embed.js"></script>
    <safestep-playground panels="+problem" height="500">${setup.text}</safestep-playground>
    <iframe src="/site/#${fragment}" width="1200" height="800"></iframe>
    <script type="module">(${look})()</script>`;
  let hear;
  const report = new Promise((resolve) => (hear = resolve));
  const answer = (_, path) => {
    if (path.startsWith("/report/")) hear(JSON.parse(decodeURIComponent(path.slice(8))));
    return path === "/look.html" ? page : undefined;
  };
  const server = await serve(join(root, "dist"), {}, new Proxy({}, { get: answer }));

  const profile = mkdtempSync(join(tmpdir(), "safestep-firefox-"));
  const lines = Object.entries(PREFERENCES).map(([key, value]) => `user_pref("${key}", ${value});`);
  writeFileSync(join(profile, "user.js"), lines.join("\n"));
  const args = ["--headless", "--no-remote", "--profile", profile, `${server.origin}/look.html`];
  const firefox = spawn(find(), args, { stdio: "ignore" });
  const ended = once(firefox, "exit");
  t.after(async () => {
    firefox.kill();
    await ended;
    for (const own of [server, other]) own.close();
    rmSync(profile, { recursive: true, force: true, maxRetries: 5 });
  });

  const { embed, playground } = await Promise.race([
    report,
    ended.then(() => assert.fail("Firefox quit.")),
  ]);
  const { samples } = await minimize({ problem: setup.text });
  assert.equal(embed.status, `Converged after ${samples} samples, 0 unsafe`);
  assert.match(playground.status, /^SZO-QQ, M = 8: .* after 60 samples, 0 unsafe/);
  assert.match(playground.readout, /^sample \d+ of 60/);
  assert.ok(embed.colours > 100 && playground.colours > 100 && embed.editor && playground.editor);
});
