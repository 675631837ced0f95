// The power grid page: every change of grid or method starts a run, and the run is drawn.
import { loadGridModule, MOST_BYTES_READ } from "../package/power-grid.js";
import { element, part } from "../site/dom.js";
import { onFileDrop } from "../site/files.js";
import { Remote } from "../site/remote.js";
import { showShare } from "../site/share.js";
import { GROUNDS, headline, samples } from "../site/words.js";
import { builtIn, readAddress, writeAddress } from "./address.js";
import { showAnswer } from "./answer.js";
import { optionsOf, showMethodForm } from "./method-form.js";
import { Replay } from "./replay.js";

/** @import { Choice } from "./address.js" */

/** @typedef {Remote<import("./worker.js").Services>} RemoteGrid A worker that holds one grid. */
/**
 * @typedef {Awaited<ReturnType<import("./worker.js").Services["open"]>>
 *   & { remote: RemoteGrid, source: Choice["grid"], fileName?: string }} OpenGrid
 */

const TYPING_PAUSE = 250;

const root = /** @type {HTMLElement} */ (document.querySelector("main"));
const chooser = part(root, "case", HTMLSelectElement);
const replaying = loadGridModule().then(({ drawSeries }) => new Replay(root, drawSeries));

let choice = await readAddress("");
/** @type {OpenGrid | undefined} It stays on show until another has opened without fault. */
let grid;
/** @type {RemoteGrid | undefined} */
let opening;
/** @type {Choice["grid"] | undefined} The last file that opened. */
let ownFile;
let runs = 0;
/** @type {ReturnType<typeof setTimeout> | undefined} */
let typing;

/** @param {Choice["grid"]} source */
async function open(source) {
  const fileName = typeof source === "string" ? undefined : source.name;
  opening?.close();
  /** @type {RemoteGrid} */
  const remote = new Remote(
    new Worker(new URL("./worker.js", import.meta.url), { type: "module" }),
  );
  opening = remote;
  runs += 1;
  grid?.remote.call("stop");
  showFault("grid-fault");
  say("running", fileName ? "Finding a safe start on the model…" : "Loading…");
  try {
    const [description] = await Promise.all([remote.call("open", source), replaying]);
    if (remote !== opening) return;
    grid?.remote.close();
    [grid, opening] = [{ ...description, remote, source, fileName }, undefined];
    choice.grid = source;
    showGrid(grid);
    run(true);
  } catch (error) {
    abandonOpening();
    showFault("grid-fault", error, fileName);
  }
}

function abandonOpening() {
  opening?.close();
  opening = undefined;
  if (grid) showGrid(grid);
  say("idle", "No run");
}

/** @param {OpenGrid} grid */
function showGrid({ source, fileName, diagram, variables, constraintNames, notes }) {
  if (fileName !== undefined) {
    ownFile = source;
    Object.assign(part(root, "own"), { textContent: fileName, hidden: false, disabled: false });
  }
  chooser.value = typeof source === "string" ? source : "file";
  part(root, "credit").hidden = fileName !== undefined;
  root.classList.toggle("fixed", variables.length === 0);
  const { buses, branches, generators } = diagram;
  part(root, "size").textContent =
    `${buses.length} buses, ${counted(branches.length, "branch", "branches")} and ${counted(generators.length, "generator")}: ` +
    `${counted(variables.length, "variable")} and ${counted(constraintNames.length, "constraint")}.`;
  part(root, "preparation").hidden = false;
  part(root, "notes").replaceChildren(...notes.map((note) => element("p", {}, note)));
}

/** @type {(count: number, one: string, many?: string) => string} */
const counted = (count, one, many = `${one}s`) => `${count} ${count === 1 ? one : many}`;

/** @param {boolean} [mayPlay] */
async function run(mayPlay) {
  clearTimeout(typing);
  if (!grid || opening) return;
  const [current, id] = [grid, ++runs];
  const replay = await replaying;
  replay.begin(current);
  showFault("run-fault");
  say("running", "Running");
  try {
    const outcome = await current.remote.call("run", optionsOf(choice), (news) => {
      if (id !== runs) return;
      replay.extend(news);
      say("running", `Running: ${samples(replay.length)}`);
    });
    if (id !== runs) return;
    const { result } = outcome;
    if (current.variables.length === 0) {
      const broken = result.constraints.filter((value) => value > 0).length;
      const verdict = broken
        ? `breaks ${broken} ${broken > 1 ? "limits" : "limit"}`
        : "keeps every limit";
      say(
        broken ? "bad" : "good",
        `The power flow ${verdict}`,
        "The file’s limits leave nothing to vary.",
      );
      showAnswer(root, current, outcome);
      return;
    }
    const isDayOver = result.samples === current.day?.loads.length;
    const isDone = isDayOver || result.status === "converged";
    const isTroubled = result.unsafeSamples > 0 || result.status === "failed";
    const tone = isTroubled ? "bad" : isDone ? "good" : "mixed";
    const status = isDayOver
      ? `Followed the day in ${samples(result.samples)}, ${result.unsafeSamples} unsafe`
      : headline(result);
    say(tone, status, GROUNDS[result.guarantee]);
    showAnswer(root, current, outcome);
    // A day has been watched as it ran.
    if (mayPlay && !current.day && !matchMedia("(prefers-reduced-motion: reduce)").matches)
      replay.play();
  } catch (error) {
    if (id !== runs) return;
    say("idle", "No run");
    showFault("run-fault", error);
  }
}

/**
 * @param {"idle" | "running" | "good" | "mixed" | "bad"} tone
 * @param {string} status
 */
function say(tone, status, grounds = "") {
  part(root, "verdict").dataset.tone = tone;
  Object.assign(part(root, "status"), { textContent: status, ariaBusy: `${tone === "running"}` });
  part(root, "grounds").textContent = grounds;
  part(root, "stop").hidden = tone !== "running";
  part(root, "pictures").classList.toggle("stale", tone === "idle" || Boolean(opening));
  if (tone === "idle" || tone === "running") part(root, "answer").hidden = true;
}

/**
 * @param {"grid-fault" | "run-fault"} place
 * @param {unknown} [error] Without one, the place is cleared.
 * @param {string} [fileName]
 */
function showFault(place, error, fileName) {
  const message = error instanceof Error ? error.message : String(error ?? "");
  const textContent = fileName ? `${fileName}: ${message}` : message;
  Object.assign(part(root, place), { textContent, hidden: !error });
}

/** @param {File} file */
async function openFile(file) {
  try {
    open({ name: file.name, content: await file.slice(0, MOST_BYTES_READ).arrayBuffer() });
  } catch (error) {
    showFault("grid-fault", error, file.name);
  }
}

async function openAddress() {
  try {
    choice = await readAddress(location.hash);
    open(choice.grid);
  } catch (error) {
    abandonOpening();
    showFault("grid-fault", error);
  }
  showMethodForm(root, choice);
}

async function share() {
  try {
    const [name, content] = [grid?.fileName, await grid?.remote.call("file")];
    const shared = name !== undefined && content ? { ...choice, grid: { name, content } } : choice;
    history.replaceState(null, "", `#${await writeAddress(shared)}`);
    showShare({ link: location.href });
  } catch (error) {
    showFault("grid-fault", error);
  }
}

const fileInput = part(root, "file", HTMLInputElement);
fileInput.onchange = () => {
  if (fileInput.files?.[0]) openFile(fileInput.files[0]);
  fileInput.value = "";
};
onFileDrop(document.body, openFile);
chooser.onchange = () => {
  open(chooser.value === "file" && ownFile ? ownFile : builtIn(chooser.value));
};
part(root, "open").onclick = () => fileInput.click();
part(root, "share").onclick = share;
part(root, "stop").onclick = () => (opening ? abandonOpening() : grid?.remote.call("stop"));
part(root, "method").onchange = () => {
  choice = { ...choice, method: part(root, "method", HTMLSelectElement).value, settings: {} };
  showMethodForm(root, choice);
  run();
};
part(root, "settings").oninput = () => {
  clearTimeout(typing);
  typing = setTimeout(() => run(), TYPING_PAUSE);
};
addEventListener("hashchange", openAddress);
openAddress();
