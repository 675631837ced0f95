import { element, part } from "../site/dom.js";
import { MAX_NOTE } from "./experiment.js";
import { attempt, entryRow, input, typedIn, typedReadings, typedSettings } from "./forms.js";

/** @import { Setup, Trial } from "./experiment.js" */

/**
 * @param {HTMLDialogElement} dialog
 * @param {{ setup: Setup, trial: Trial, label: string }} entry
 * @param {(corrected?: Trial) => Promise<boolean>} save Without a trial, it removes the entry.
 *   False if the user has gone back.
 */
export function showCorrection(dialog, { setup, trial, label }, save) {
  const form = /** @type {HTMLFormElement} */ (dialog.firstElementChild);
  const fault = part(dialog, "dialog-fault");
  const entered = new Date(trial.time).toLocaleString();
  /** @type {HTMLElement} */ (dialog.querySelector("h2")).textContent =
    `${label}, entered ${entered}`;
  part(dialog, "fields").replaceChildren(
    ...setup.settings.map((named, j) =>
      entryRow(named, input(`setting.${j}`, `${trial.settings[j]}`)),
    ),
    ...setup.quantities.map((named, i) =>
      entryRow(named, input(`reading.${i}`, `${trial.readings[i] ?? "n/a"}`)),
    ),
    element("label", {}, "Note ", input("note", trial.note, { maxLength: MAX_NOTE })),
  );
  const finish = (/** @type {Trial=} */ corrected) =>
    save(corrected).then((isSaved) => isSaved && dialog.close());
  form.onsubmit = (event) => {
    event.preventDefault();
    attempt(fault, () => {
      const typed = typedIn(form);
      const [settings, readings] = [typedSettings(typed, setup), typedReadings(typed, setup)];
      const { suggested, confirmed, ...rest } = trial;
      const isSameSetting = `${settings}` === `${trial.settings}`;
      const isSameReading = isSameSetting && `${readings}` === `${trial.readings}`;
      return finish({
        ...rest,
        settings,
        readings,
        note: typed.note.trim(),
        ...(suggested && isSameSetting && { suggested }),
        ...(confirmed && isSameReading && { confirmed }),
      });
    });
  };
  part(dialog, "remove").onclick = () => attempt(fault, () => finish(undefined));
  part(dialog, "close").onclick = () => dialog.close();
  fault.hidden = true;
  dialog.showModal();
}
