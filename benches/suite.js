// Scores the built package on a suite of outside problems, beside SciPy's solvers, and renews the
// data profile in docs/images/.
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { dataProfile } from "./data-profile.js";

const folder = resolve(process.env.SUITE ?? "../shared/suite");
const OURS = [
  ["auto", "formula", "formulas"],
  ["auto", "none", "no constants"],
  ["auto", "given", "L and M"],
  ["e-sls", "given", "L and M"],
  ["szo-lp", "given", "L and M"],
  ["szo-qq", "given", "L and M"],
  ["lb-sgd", "given", "L and M"],
];

if (existsSync(join(folder, "score.mjs"))) await report();
else console.log("Skipped. Set SUITE to the folder that holds problems.json and score.mjs.");

async function report() {
  const { score } = await import(pathToFileURL(join(folder, "score.mjs")));
  const file = join(folder, "problems.json");
  const problems = JSON.parse(readFileSync(file, "utf8"));
  const efforts = (counts) => counts.map((count, k) => (count ?? Infinity) / (problems[k].n + 1));
  const curves = [];

  console.log("| Method | Given | Solved | Unsafe samples | Samples over COBYQA's |");
  console.log("| --- | --- | --- | --- | --- |");
  for (const [method, mode, given] of OURS) {
    const { rows, totals } = await score({ file, method, mode });
    const { solved, unsafe, samples, ratio } = totals;
    console.log(
      `| \`${method}\` | ${given} | ${solved} | ${unsafe} of ${samples} | ${ratio.toFixed(2)} |`,
    );
    const label = method === "auto" ? `auto, ${given}` : method;
    curves.push({ label, efforts: efforts(rows.map((row) => row.to1e3)) });
  }
  for (const peer of ["cobyqa", "cobyla", "slsqp"]) {
    const counts = problems.map(({ peers }) => peers[peer].to1e3);
    const [samples, unsafe] = ["to1e3", "unsafeTo1e3"].map((key) =>
      problems.reduce((sum, { peers }) => sum + (peers[peer][key] ?? 0), 0),
    );
    const logs = problems.map(({ n, peers }, k) =>
      Math.log((counts[k] ?? 100 * (n + 1)) / (peers.cobyqa.to1e3 ?? 100 * (n + 1))),
    );
    const ratio = Math.exp(logs.reduce((sum, log) => sum + log) / logs.length).toFixed(2);
    const [label, solved] = [peer.toUpperCase(), counts.filter(Boolean).length];
    console.log(`| ${label} | nothing | ${solved} | ${unsafe} of ${samples} | ${ratio} |`);
    curves.push({ label, efforts: efforts(counts), isUnsafe: true });
  }
  writeFileSync("docs/images/data-profile.svg", dataProfile(curves, problems.length));
}
