// The lab page with 20 settings, 20 quantities and 2,000 entries, beside the package's own session.
import { createSession } from "safestep";
import { openExperiment } from "../tests/browser/lab-page.js";
import { openSite } from "../tests/browser/site.js";
import { largest } from "../tests/lab/plants.js";

const TRIALS = 9;
const { experiment, measure } = largest(2000 - TRIALS);
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

async function timed(action) {
  const start = performance.now();
  await action();
  return performance.now() - start;
}

/** The same entries, told as earlier measurements, which need no planning. */
async function sessionTimes() {
  const values = ([objective, ...rest]) => ({
    objective,
    constraints: rest.map((value) => value - 100),
  });
  const each = (key) => experiment.settings.map((setting) => setting[key]);
  const session = await createSession({
    start: each("start"),
    lower: each("lowest"),
    upper: each("highest"),
    resolution: 1,
    noise: 0.2,
    maximize: true,
  });
  for (const { settings, readings } of experiment.trials)
    session.tellEarlier({ x: settings, ...values(readings) });
  const times = [];
  for (let k = 0; k < TRIALS; k++)
    times.push(await timed(() => session.tell(values(measure(session.ask())))));
  return times;
}

const site = await openSite();
const page = await openExperiment(site, experiment, {
  before: (page) => page.setDefaultTimeout(300_000),
});
await page.addInitScript(() => {
  window.longest = 0;
  new PerformanceObserver((list) => {
    window.longest = Math.max(window.longest, ...list.getEntries().map(({ duration }) => duration));
  }).observe({ type: "longtask" });
});
const card = page.locator("form.next");
await page.reload({ waitUntil: "commit" });
const shown = await timed(() => page.locator("[data-part=history] table").waitFor());
const advised = shown + (await timed(() => card.locator("[name='setting.0']").waitFor()));
const times = [];
for (let k = 0; k < TRIALS; k++) {
  const settings = await card
    .locator("[name^=setting]")
    .evaluateAll((fields) => fields.map(({ value }) => Number(value)));
  await page.locator(".model[aria-busy=false]").waitFor();
  const record = (form, readings) =>
    new Promise((resolve) => {
      for (const [i, reading] of readings.entries()) form.elements[`reading.${i}`].value = reading;
      const start = performance.now();
      new MutationObserver(() => resolve(performance.now() - start)).observe(
        form.querySelector("h2"),
        { childList: true },
      );
      form.requestSubmit();
    });
  times.push(await card.evaluate(record, measure(settings)));
}
const longest = await page.evaluate(() => window.longest);
await site.close();

const [own, peer] = [times, await sessionTimes()];
const ms = (time) => `${Math.round(time)} ms`;
console.log(
  `After a reload, the trials show in ${ms(shown)} and the next suggestion in ${ms(advised)}.`,
);
console.log(
  `From Record to the next suggestion: ${ms(median(own))} in the median of ${TRIALS}, and ${ms(Math.max(...own))} at most.`,
);
console.log(
  `The slowest is ${(Math.max(...own) / Math.max(...peer)).toFixed(1)} times the slowest tell of a bare session, ${ms(Math.max(...peer))}.`,
);
console.log(`The page's longest pause was ${ms(longest)}.`);
