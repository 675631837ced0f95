// The whole 30-bus run as a visitor sees it, by the clock on the wall.
import { openSite, waitForStatus } from "../tests/browser/site.js";

const THESIS_SECONDS = 1400;
const VISITS = 7;

/** Notes when the status first reads "Running", and when it first holds a result. */
function watchStatus() {
  window.moments = {};
  new MutationObserver(() => {
    const status = document.querySelector("[role=status]")?.textContent ?? "";
    if (status.startsWith("Running")) window.moments.began ??= performance.now();
    if (status.includes(" after ")) window.moments.ended ??= performance.now();
  }).observe(document, { subtree: true, childList: true });
}

const site = await openSite();
const visits = [];
let status;
while (visits.length < VISITS) {
  const page = await site.visit("grid.html", { before: (page) => page.addInitScript(watchStatus) });
  status = await waitForStatus(page, / after /);
  visits.push(await page.evaluate(() => window.moments));
  await page.close();
}
await site.close();
const run = Math.min(...visits.map(({ began, ended }) => ended - began));
const whole = Math.min(...visits.map(({ ended }) => ended));
console.log(
  `${status}. Best of ${VISITS} first visits: ${run.toFixed(0)} ms for the run, and ` +
    `${whole.toFixed(0)} ms from asking for the page. The thesis took ${THESIS_SECONDS} s.`,
);
