// What the visitor has made, kept in the browser. docs/sharing.md describes the format.
import { readStored, store, storedKeys } from "../site/storage.js";
import { readSetup, VERSION } from "../viewer/setup.js";

/** @import { Setup } from "../viewer/types.js" */

const PREFIX = "safestep.playground.draft.";
/** The one draft for changes that involve no typing in the editor, such as a dragged start. */
export const SCRATCH = "scratch";

export function newDraftId() {
  return `${Date.now().toString(36)}-${Math.random().toString(36).slice(2, 6)}`;
}

/**
 * Undefined if it is missing, damaged or from a newer version. Those two are left untouched.
 * @param {string} id
 */
export function readDraft(id) {
  try {
    const { version, saved, setup } = JSON.parse(readStored(PREFIX + id) ?? "");
    return version === VERSION ? { id, saved: Number(saved), setup: readSetup(setup) } : undefined;
  } catch {
    return undefined;
  }
}

/**
 * @param {string} id
 * @param {Setup | undefined} setup Undefined deletes the draft.
 * @returns {boolean} Whether it worked.
 */
export function writeDraft(id, setup) {
  return store(
    PREFIX + id,
    setup && JSON.stringify({ version: VERSION, saved: Date.now(), setup }),
  );
}

/** The latest first. */
export function allDrafts() {
  const drafts = storedKeys(PREFIX).flatMap((key) => readDraft(key.slice(PREFIX.length)) ?? []);
  return drafts.sort((a, b) => b.saved - a.saved);
}
