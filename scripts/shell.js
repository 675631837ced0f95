// What the scripts share. Only Node's own modules: these run before anything is installed.
import { spawn, spawnSync } from "node:child_process";
import { existsSync, statSync } from "node:fs";
import { delimiter, join } from "node:path";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("..", import.meta.url));

/**
 * Runs a command in the project's root, and ends the script if it fails.
 * @param {string} command
 * @param {string[]} args
 * @param {Record<string, string>} [env]
 */
export function run(command, args, env = {}) {
  const { status, error } = spawnSync(command, args, {
    cwd: root,
    stdio: "inherit",
    env: { ...process.env, ...env },
    shell: process.platform === "win32" && command === "npm",
  });
  if (status !== 0)
    stop(`Failed: ${command} ${args.join(" ")}${error ? `\n${error.message}` : ""}`);
}

/**
 * Like `run`, for commands that run side by side.
 * @param {string} command
 * @param {string[]} args
 * @param {Record<string, string>} [env]
 * @returns {Promise<void>}
 */
export function start(command, args, env = {}) {
  const failure = `Failed: ${command} ${args.join(" ")}`;
  return new Promise((resolve) => {
    spawn(command, args, { cwd: root, stdio: "inherit", env: { ...process.env, ...env } })
      .on("error", (error) => stop(`${failure}\n${error.message}`))
      .on("exit", (status) => (status === 0 ? resolve() : stop(failure)));
  });
}

/**
 * What a command prints, or undefined if it fails or takes too long.
 * @param {string} command
 * @param {string[]} args
 */
export function output(command, args, timeout = 300_000) {
  const { status, stdout } = spawnSync(command, args, { cwd: root, encoding: "utf8", timeout });
  return status === 0 ? stdout.trim() : undefined;
}

/**
 * @param {string} message
 * @returns {never}
 */
export function stop(message) {
  console.error(message);
  process.exit(1);
}

/** @param {string} name */
export function findOnPath(name) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

export function installNodePackages() {
  const installed = join(root, "node_modules", ".package-lock.json");
  const locked = statSync(join(root, "package-lock.json")).mtimeMs;
  if (!existsSync(installed) || statSync(installed).mtimeMs < locked) {
    run("npm", ["ci", "--include=dev", "--ignore-scripts", "--no-audit", "--no-fund"]);
  }
}

/**
 * Runs the script behind a command of an installed package.
 * @param {string} path Within node_modules.
 * @param {string[]} args
 */
export function runTool(path, args) {
  run(process.execPath, [join(root, "node_modules", path), ...args]);
}

/**
 * Installs system packages, but only as root on Debian. False elsewhere.
 * @param {string[]} packages
 * @param {string} reason
 */
export function installDebianPackages(packages, reason) {
  if (process.getuid?.() !== 0 || !existsSync("/etc/debian_version")) return false;
  console.log(`${reason} Installing the Debian packages ${packages.join(", ")}.`);
  const env = { DEBIAN_FRONTEND: "noninteractive" };
  run("apt-get", ["update", "-qq"], env);
  run("apt-get", ["install", "-qq", "-y", "--no-install-recommends", ...packages], env);
  return true;
}
