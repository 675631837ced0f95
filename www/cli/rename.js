// Replacing a file so that a crash, a link or a virus scanner does no harm.
import { closeSync, fsyncSync, openSync, readlinkSync, realpathSync, renameSync } from "node:fs";
import { dirname, resolve } from "node:path";

/** What Windows answers while a scanner or an indexer has the file open. */
const BUSY = ["EPERM", "EACCES", "EBUSY"];
/** Milliseconds before each new try, about ten seconds in all. */
const PAUSES = [10, 30, 100, 300, 1000, 3000, 6000];
/** As on Linux. */
const MOST_LINKS = 40;

/**
 * The file that a path stands for, even if it does not exist yet.
 * @param {string} path
 */
export function followLinks(path) {
  let target = path;
  try {
    for (let k = 0; k < MOST_LINKS; k++) {
      target = resolve(realpathSync(dirname(target)), readlinkSync(target));
    }
  } catch {
    // It is no link.
  }
  return target;
}

/**
 * @param {string} draft
 * @param {string} target In the same folder.
 */
export function moveIntoPlace(draft, target) {
  for (const pause of [...PAUSES, undefined]) {
    try {
      renameSync(draft, target);
      break;
    } catch (error) {
      const { code = "" } = /** @type {NodeJS.ErrnoException} */ (error);
      if (!pause || !BUSY.includes(code)) throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
    }
  }
  syncFolder(dirname(target));
}

/**
 * A rename survives a power cut only once its folder is on the disk.
 * @param {string} folder
 */
function syncFolder(folder) {
  let handle;
  try {
    handle = openSync(folder, "r");
    fsyncSync(handle);
  } catch (error) {
    // Windows and some network drives cannot sync a folder. Only a failing disk is a fault.
    if (/** @type {NodeJS.ErrnoException} */ (error).code === "EIO") throw error;
  } finally {
    if (handle !== undefined) closeSync(handle);
  }
}
