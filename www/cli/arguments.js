import { parseArgs } from "node:util";

export const USAGE = `Usage:
  safestep [--port N]          Serve the playground on this computer.
  safestep solve FILE [flags]  Solve problem text, a MATPOWER case or a JSON set-up.
                               With - as FILE, read standard input.

Flags of solve:
  --method NAME         The method. Default: auto.
  --setting NAME=VALUE  One of the method's own parameters. May be repeated.
  --max-samples N       A hard limit on evaluations.
  --target VALUE        Stop at an objective this good.
  --seed N              The seed of all randomness.
  --json                Print the result as JSON.

To measure with your own simulator:
  --command COMMAND     Reads a line {"x": [...]}, and prints a line
                        {"objective": ..., "constraints": [...]}.
  --timeout SECONDS     The time allowed for one sample. Default: 3600.
  --grace SECONDS       On Ctrl+C or a time-out the command is signalled, and has
                        this long to clean up before it is killed. Default: 10.
  --on-exit COMMAND     Runs at every end, to put the rig on a safe setting. It may
                        read a line {"x": [...]} with the best safe point.
  --keep-alive          Start the command once, not once for each sample.
  --state FILE          Save after every sample, and resume from FILE if it exists.

Exit codes: 0 a safe result, 1 failed or unsafe start, 2 bad input, 130 interrupted.`;

const FLAGS = /** @type {const} */ ({
  help: { type: "boolean", short: "h" },
  version: { type: "boolean", short: "v" },
  port: { type: "string" },
  method: { type: "string" },
  setting: { type: "string", multiple: true },
  "max-samples": { type: "string" },
  target: { type: "string" },
  seed: { type: "string" },
  json: { type: "boolean" },
  command: { type: "string" },
  timeout: { type: "string" },
  grace: { type: "string" },
  "on-exit": { type: "string" },
  "keep-alive": { type: "boolean" },
  state: { type: "string" },
});

/** A timer cannot wait longer than 2³¹ ms. */
const LONGEST_TIMEOUT = 2_000_000;

/** @typedef {ReturnType<typeof readArguments>["flags"]} Flags */

/**
 * @param {string[]} args
 * `file` is undefined unless something is to be solved.
 */
export function readArguments(args) {
  const { values, positionals } = parse(args);
  if (!values.help && !values.version) checkUse(positionals, Object.keys(values));
  for (const name of /** @type {const} */ (["command", "on-exit", "state"])) {
    if (values[name]?.trim() === "") throw new Error(`--${name} is empty.`);
  }

  /** @type {(name: "port" | "max-samples" | "target" | "seed" | "timeout" | "grace", expected: string, holds: (value: number) => boolean) => number | undefined} */
  const number = (name, expected, holds) => {
    const text = values[name];
    if (text === undefined) return undefined;
    if (text.trim() !== "" && holds(Number(text))) return Number(text);
    throw new Error(`--${name} must be ${expected}, but is "${text}".`);
  };
  /** @type {(least: number, most?: number) => (value: number) => boolean} */
  const whole = (least, most) => (value) =>
    Number.isSafeInteger(value) && value >= least && value <= (most ?? value);
  const isDuration = (/** @type {number} */ value) => value > 0 && value <= LONGEST_TIMEOUT;

  const flags = {
    ...values,
    port: number("port", "a whole number from 0 to 65535", whole(0, 65_535)),
    timeout: number("timeout", `from 0 to ${LONGEST_TIMEOUT} seconds`, isDuration) ?? 3600,
    grace:
      number(
        "grace",
        `from 0 to ${LONGEST_TIMEOUT} seconds`,
        (value) => value === 0 || isDuration(value),
      ) ?? 10,
    /** Those of `minimize`. */
    options: {
      method: values.method,
      settings: values.setting && Object.fromEntries(values.setting.map(readSetting)),
      maxSamples: number("max-samples", "a whole number, 1 or more", whole(1)),
      target: number("target", "a number", Number.isFinite),
      seed: number("seed", "a whole number, 0 or more", whole(0)),
    },
  };
  return { file: positionals.at(1), flags };
}

/** @param {string[]} args */
function parse(args) {
  // Node would take the value in `--target -5` for a flag.
  const isNegative = (/** @type {number} */ k) => args[k - 1] === "--target" && /^-/.test(args[k]);
  const joined = args.flatMap((arg, k) =>
    isNegative(k) ? [] : isNegative(k + 1) ? `${arg}=${args[k + 1]}` : arg,
  );
  try {
    return parseArgs({ args: joined, options: FLAGS, allowPositionals: true });
  } catch (error) {
    const [cause] = /** @type {Error} */ (error).message.split(/\.\s/);
    throw new Error(`${cause}. See safestep --help.`);
  }
}

/**
 * @param {string[]} positionals
 * @param {string[]} given The names of the flags.
 */
function checkUse([action, ...files], given) {
  if (action !== undefined && action !== "solve") {
    throw new Error(`There is no command "${action}". To solve a file: safestep solve FILE.`);
  }
  if (action && files.length !== 1) throw new Error("solve takes one file: safestep solve FILE.");
  for (const name of given) {
    if ((name === "port") === Boolean(action)) {
      throw new Error(`--${name} ${action ? "is not" : "is"} a flag of safestep solve FILE.`);
    }
    if (
      ["timeout", "grace", "on-exit", "keep-alive", "state"].includes(name) &&
      !given.includes("command")
    ) {
      throw new Error(`--${name} needs --command.`);
    }
  }
}

/** @param {string} text */
function readSetting(text) {
  const [, name, value] = /^([^=]+)=(.+)$/.exec(text) ?? [];
  if (!name) throw new Error(`--setting must be NAME=VALUE, but is "${text}".`);
  return [name, Number.isNaN(Number(value)) ? value : Number(value)];
}
