import { existsSync } from "node:fs";
import { findOnPath, installDebianPackages, runTool } from "./shell.js";

const NAMES = ["chromium", "chromium-browser", "google-chrome", "google-chrome-stable"];
const USUAL_PLACES = [
  "/Applications/Google Chrome.app/Contents/MacOS/Google Chrome",
  "C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe",
];

/** The browser named by the CHROMIUM variable, or one on this machine. Else Playwright uses its own. */
function findChromium() {
  const usual = USUAL_PLACES.find((path) => existsSync(path));
  return process.env.CHROMIUM ?? NAMES.map(findOnPath).find(Boolean) ?? usual;
}

export function installChromium() {
  if (findChromium()) return;
  if (installDebianPackages(["chromium", "fonts-dejavu-core"], "The tests need a browser.")) return;
  runTool("playwright-core/cli.js", ["install", "chromium"]);
}

export async function launchChromium() {
  const { chromium } = await import("playwright-core");
  const unwanted = ["background-networking", "component-update", "sync", "quic"];
  return chromium.launch({
    executablePath: findChromium(),
    args: unwanted.map((what) => `--disable-${what}`),
  });
}
