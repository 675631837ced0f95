import { readFragment, shortFragment, wholeFragment } from "../viewer/address.js";
import { forwardToGrid } from "../viewer/examples.js";
import { openingSetup, readSetup, VERSION } from "../viewer/setup.js";
import { Throttle } from "../viewer/throttle.js";
import { allDrafts, newDraftId, readDraft, SCRATCH, writeDraft } from "./drafts.js";

/** @import { Setup } from "../viewer/types.js" */

/** Browsers limit how often the history may be written. */
const SAVING_PAUSE = 400;

/**
 * Keeps the address, the history and the drafts in step with the viewer.
 *
 * Whatever is opened gets an entry in the history. The first edit adds another, so that Back
 * returns to what was opened. Typing makes a draft of its own, which no link can replace.
 */
export class Memory extends EventTarget {
  /** @type {string | undefined} The draft that typing goes to. */
  draft;
  #viewer;
  #notify;
  #isEdited = false;
  #saving = new Throttle(() => this.#save(), SAVING_PAUSE);
  #visits = 0;

  /**
   * @param {import("../viewer/viewer.js").Viewer} viewer
   * @param {(message: string) => void} notify
   */
  constructor(viewer, notify) {
    super();
    this.#viewer = viewer;
    this.#notify = notify;
    viewer.addEventListener("edit", () => {
      if (!this.#isEdited) history.pushState(this.#state(), "", this.#address());
      this.#isEdited = true;
      this.#saving.soon();
    });
    viewer.addEventListener("look", () => this.#isEdited && this.#saving.soon());
    addEventListener("popstate", () => {
      // The entry has been left already, so only the draft can still be saved.
      if (this.#saving.cancel()) this.#saveDraft();
      this.openAddress();
    });
    for (const type of ["beforeunload", "pagehide", "visibilitychange"]) {
      addEventListener(type, () => this.#saving.flush());
    }
  }

  noteTyping() {
    this.draft ??= newDraftId();
  }

  /** Opens the current entry of the history. */
  async openAddress() {
    if (forwardToGrid()) return;
    const visit = ++this.#visits;
    const remembered = rememberedIn(history.state);
    if (remembered) return this.#open(remembered.setup, remembered.id, true);
    const [linked, fault] = await readFragment(location.hash.slice(1)).then(
      (setup) => /** @type {const} */ ([setup, ""]),
      (error) => /** @type {const} */ ([undefined, String(error.message)]),
    );
    if (visit !== this.#visits) return;
    const [latest] = linked ? [] : allDrafts();
    this.#open(linked ?? latest?.setup ?? openingSetup(), latest?.id, false);
    const instead = latest ? "Your own draft" : "An example";
    if (fault) this.#notify(`${fault} ${instead} is shown instead.`);
  }

  /**
   * Opens an example or a draft in a new entry.
   * @param {Setup} setup
   * @param {string} [draft]
   */
  visit(setup, draft) {
    this.#saving.flush();
    const fragment = draft || setup.view.picture ? undefined : shortFragment(setup);
    const state = fragment ? null : { version: VERSION, setup, draft };
    history.pushState(state, "", fragment ? `#${fragment}` : location.pathname + location.search);
    this.#open(setup, draft, false);
  }

  deleteDraft() {
    this.#saving.flush();
    if (this.draft) writeDraft(this.draft, undefined);
    this.visit(openingSetup());
  }

  /**
   * Puts the whole link in the address bar.
   * @param {Setup} setup
   */
  async share(setup) {
    const fragment = await wholeFragment(setup);
    this.#saving.flush();
    history.replaceState(null, "", `#${fragment}`);
    this.#isEdited = false;
    return fragment;
  }

  /**
   * @param {Setup} setup
   * @param {string | undefined} draft
   * @param {boolean} isEdited
   */
  #open(setup, draft, isEdited) {
    this.#saving.cancel();
    this.draft = draft === SCRATCH ? undefined : draft;
    this.#isEdited = isEdited;
    this.#notify("");
    const isExample = !isEdited && !draft && !/^#v\d/.test(location.hash);
    this.#viewer.open(setup, isExample);
    this.dispatchEvent(new Event("change"));
  }

  #state() {
    return { version: VERSION, setup: this.#viewer.setup, draft: this.draft };
  }

  #address() {
    const fragment = shortFragment(this.#viewer.setup);
    return location.pathname + location.search + (fragment ? `#${fragment}` : "");
  }

  #save() {
    history.replaceState(this.#state(), "", this.#address());
    this.#saveDraft();
    this.dispatchEvent(new Event("change"));
  }

  #saveDraft() {
    if (!writeDraft(this.draft ?? SCRATCH, this.#viewer.setup) && this.draft) {
      this.#notify("This browser cannot keep your draft. Use Share to keep it as a link.");
    }
  }
}

/**
 * What an entry of the history holds. Its draft may be newer than its own copy.
 * @param {any} state
 */
function rememberedIn(state) {
  try {
    if (state?.version !== VERSION) return undefined;
    const id = /** @type {string | undefined} */ (state.draft);
    return { id, setup: (id && readDraft(id)?.setup) || readSetup(state.setup) };
  } catch {
    return undefined;
  }
}
