// Working the lab page as a person does.
import { readFileSync } from "node:fs";
import { writeExperiments } from "../../www/lab/file.js";
import { waitForStatus } from "./site.js";

export const DIALS = ["Temperature °C", "Belt speed m/min", "Fan %"];
export const INSTRUMENTS = ["Output kg/h", "Surface °C", "Power kW"];

export const click = (page, name) => page.getByRole("button", { name, exact: true }).click();
export const field = (within, name) => within.getByRole("textbox", { name, exact: true });
export const alerted = (page, text) => page.getByRole("alert").filter({ hasText: text }).waitFor();
export const heading = (page, name) => page.getByRole("heading", { name }).waitFor();
export const values = (page, names) =>
  Promise.all(names.map((name) => field(page, name).inputValue()));
export const suggested = async (page) => (await values(page, DIALS)).map(Number);
export const entries = (page) =>
  page.getByRole("region", { name: "All trials" }).locator("tbody tr");

export async function fill(within, names, typed) {
  for (const [k, name] of names.entries()) await field(within, name).fill(`${typed[k]}`);
}

/** Stands by the readings, if it is asked. */
export async function record(page, number, readings) {
  await fill(page, INSTRUMENTS, readings);
  if (await submit(page, number)) await click(page, "Keep as typed");
  await waitForStatus(page, new RegExp(`^Trial ${number}: saved`));
}

export async function practise(site, options) {
  const page = await site.visit("lab.html", options);
  await click(page, "Try the practice oven");
  await heading(page, "Trial 1 of");
  return page;
}

export async function importFile(page, text) {
  const file = { name: "kiln.json", mimeType: "application/json", buffer: Buffer.from(text) };
  await page.locator("[data-part=import-file]").setInputFiles(file);
}

export async function downloaded(page, button) {
  const [download] = await Promise.all([page.waitForEvent("download"), click(page, button)]);
  return readFileSync(await download.path(), "utf8");
}

export async function openExperiment(site, experiment, options) {
  const page = await site.visit("lab.html", options);
  await heading(page, "Tune a real system");
  await importFile(page, writeExperiments([experiment]));
  await waitForStatus(page, /1 imported experiment: saved/);
  return page;
}

export const question = (page) => page.getByRole("dialog", { name: /right\?$/ });

/** Presses Record. Returns the question that comes, or else nothing once the trial is saved. */
export async function submit(page, number) {
  await click(page, "Record");
  const saved = page.getByRole("status").filter({ hasText: `Trial ${number}: saved` });
  await saved.or(question(page)).waitFor();
  return (await question(page).isVisible()) ? question(page).innerText() : undefined;
}

/** Types each trial's settings and readings. Returns the first question, with the trial's number. */
export async function replay(page, { settings, quantities, trials }) {
  const names = [...settings, ...quantities].map(({ name, unit }) => `${name} ${unit}`.trim());
  for (const [k, trial] of trials.entries()) {
    await fill(page, names, [...trial.settings, ...trial.readings]);
    const text = await submit(page, k + 1);
    if (text) return { number: k + 1, text };
  }
  return undefined;
}
