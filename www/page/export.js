// The Export dialog: samples, runs, plots and programs.
import { element } from "../site/dom.js";
import { download } from "../site/files.js";
import { copyable, showDialog } from "../site/share.js";
import { csvRow } from "../table/write.js";
import { pictureOf } from "../viewer/pictures.js";
import { javaScript, rust } from "./snippets.js";

/** @import { Viewer } from "../viewer/viewer.js" */
/** @typedef {NonNullable<Viewer["shown"]>} Shown */

/** Pixels of a PNG for each of the figure's. */
const SHARPNESS = 3;
/** A file holds at most this many numbers, which is about a gigabyte. */
const MOST_NUMBERS = 50e6;

/** @param {Viewer} viewer */
export function showExport(viewer) {
  const { attempt, sight } = viewer.shown ?? {};
  if (!attempt || !sight) return;
  const fault = element("p", { className: "fault", role: "alert", hidden: true });
  /** @type {(title: string, name: string, make: (shown: Shown) => Blob | Promise<Blob>) => HTMLElement} */
  const button = (title, name, make) => {
    const onclick = async () => {
      try {
        if (viewer.shown) download(name, await make(viewer.shown));
      } catch (error) {
        Object.assign(fault, { textContent: /** @type {Error} */ (error).message, hidden: false });
      }
    };
    return element("button", { type: "button", onclick }, title);
  };
  const which = element(
    "select",
    { ariaLabel: "Plot" },
    new Option("All three", ""),
    new Option(attempt.pictures.get(sight.picture), sight.picture),
    new Option("Objective", "objective"),
    new Option("Tightest constraint", "constraint"),
  );
  /** @type {(title: string, ...controls: HTMLElement[]) => HTMLElement} */
  const row = (title, ...controls) =>
    element("div", { className: "downloads" }, element("h3", {}, title), ...controls);
  showDialog(
    "Export",
    fault,
    row(
      "Data",
      button("Samples as CSV", "safestep-samples.csv", samplesAsCsv),
      button("Run as JSON", "safestep-run.json", runsAsJson),
    ),
    row(
      "Plots",
      which,
      button("PNG", "safestep.png", (shown) => asPng(poster(shown, which.value))),
      button("SVG", "safestep.svg", (shown) => poster(shown, which.value)),
    ),
    copyable("JavaScript", javaScript(attempt.runs)),
    copyable("Rust", rust(attempt.runs)),
  );
}

/**
 * Each sample of a run as text, gathered in a file.
 * @param {Shown["attempt"]} attempt
 * @param {number} run
 * @param {(sample: any, id: number) => string} write
 */
function eachSample({ scene, runs, problem }, run, write) {
  const width = problem.variables.length + problem.constraintNames.length + 6;
  if (runs.reduce((sum, { samples }) => sum + samples * width, 0) > MOST_NUMBERS) {
    throw new Error("There are too many samples for a file. Lower the budget, or use the package.");
  }
  const lines = Array.from({ length: runs[run].samples }, (_, id) =>
    write(scene.sample(run, id), id),
  );
  return new Blob(lines);
}

/** @param {Shown} shown */
function samplesAsCsv({ attempt }) {
  const { variables, constraintNames } = attempt.problem;
  const head = ["run", "sample", "role", "safe", ...variables, "objective", ...constraintNames];
  const bodies = attempt.runs.map(({ label }, run) =>
    eachSample(attempt, run, ({ role, safe, x, objective, constraints }, id) =>
      csvRow([label, id + 1, role, safe, ...x, objective, ...constraints]),
    ),
  );
  // The mark tells Excel that names are in UTF-8.
  return new Blob(["\ufeff", csvRow(head), ...bodies], { type: "text/csv" });
}

/** @param {Shown} shown */
function runsAsJson({ attempt }) {
  const { variables, constraintNames } = attempt.problem;
  /** @type {(head: object, key: string, list: BlobPart[]) => Blob} */
  const withList = (head, key, list) =>
    new Blob([JSON.stringify(head).slice(0, -1), `,"${key}":[\n`, ...list, "]}\n"]);
  const runs = attempt.runs.flatMap(({ label, options, result = null }, run) => {
    const samples = eachSample(
      attempt,
      run,
      (sample, id) => `${id ? ",\n" : ""}${JSON.stringify(sample)}`,
    );
    return [run ? "," : "", withList({ label, options, result }, "samples", [samples])];
  });
  return withList({ format: "safestep-run", version: 1, variables, constraintNames }, "runs", runs);
}

/**
 * @param {Shown} shown
 * @param {string} only A picture's name, or empty for all three.
 */
function poster({ attempt, sight }, only) {
  const layout = only
    ? [[pictureOf(only), [0, 4], [640, only === sight.picture ? 540 : 360]]]
    : [
        [pictureOf(sight.picture), [0, 4], [580, 520]],
        ["objective", [580, 4], [380, 260]],
        ["constraint", [580, 264], [380, 260]],
      ];
  return new Blob([attempt.scene.poster(layout, sight)], { type: "image/svg+xml" });
}

/**
 * @param {Blob} svg
 * @returns {Promise<Blob>}
 */
async function asPng(svg) {
  const image = element("img", { src: URL.createObjectURL(svg) });
  await image.decode();
  const canvas = new OffscreenCanvas(SHARPNESS * image.width, SHARPNESS * image.height);
  canvas.getContext("2d")?.drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return canvas.convertToBlob();
}
