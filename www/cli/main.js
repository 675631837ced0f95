#!/usr/bin/env node
// `npx safestep`: docs/command-line.md is its manual.
import { readFileSync } from "node:fs";
import { readArguments, USAGE } from "./arguments.js";
import { serve } from "./serve.js";
import { solve } from "./solve.js";
import { printable, summarize } from "./summary.js";

/** Every other ending leaves a safe result, and exits with 0. */
const EXIT_CODES = new Map([
  ["failed", 1],
  ["unsafe-start", 1],
  ["cancelled", 130],
]);
const BAD_INPUT = 2;

try {
  const { file, flags } = readArguments(process.argv.slice(2));
  if (flags.help) {
    console.log(USAGE);
  } else if (flags.version) {
    const manifest = readFileSync(new URL("../../package.json", import.meta.url), "utf8");
    console.log(JSON.parse(manifest).version);
  } else if (file === undefined) {
    console.log(`safestep is running at ${await serve(flags.port)}`);
  } else {
    const { result, names } = await solve(file, flags, interruption(flags.command !== undefined));
    console.log(flags.json ? JSON.stringify(result) : summarize(result, names));
    process.exitCode = EXIT_CODES.get(result.status) ?? 0;
  }
} catch (error) {
  console.error(`safestep: ${printable(error instanceof Error ? error.message : String(error))}`);
  process.exitCode = BAD_INPUT;
}

/**
 * The first Ctrl+C ends the run in good order, and a second one ends the process. The signal's
 * name is the reason.
 * @param {boolean} hasRig Then a second one, which npx itself may send, must not skip the clean-up.
 */
function interruption(hasRig) {
  const controller = new AbortController();
  for (const name of ["SIGINT", "SIGTERM", "SIGHUP"]) {
    process[hasRig ? "on" : "once"](name, () => controller.abort(name));
  }
  return controller.signal;
}
