// A quantity's readings, trial by trial.
import { heading } from "../../table/names.js";
import { margin } from "../experiment.js";
import { span } from "../spans.js";
import { counted } from "../words.js";
import { Frame, legend, linearAxis } from "./frame.js";

/** @import { Experiment } from "../experiment.js" */
/** @import { Advice } from "../types.js" */
/** @import { Point } from "./frame.js" */

const frame = new Frame(300, 170);

/**
 * @param {Experiment} experiment
 * @param {Advice} advice
 */
export function historyPlots(experiment, advice) {
  const own = [...experiment.trials.keys()].filter((k) => !experiment.trials[k].earlier);
  if (own.length === 0) return [];
  const across = linearAxis([0.5, Math.max(10, own.length + 1) + 0.5]);

  const plots = experiment.quantities.map((quantity, i) => {
    const expected = advice.next?.ranges[i];
    const next = expected?.every(Number.isFinite) ? expected : [];
    const up = linearAxis(span(experiment, advice, i, next));
    /** @type {Record<string, Point[]>} */
    const dots = { reading: [], breach: [], unused: [] };
    own.forEach((k, number) => {
      const value = experiment.trials[k].readings[i];
      if (value === null) return;
      const kind =
        margin(quantity, value) < 0 ? "breach" : advice.entries[k].unused ? "unused" : "reading";
      dots[kind].push([across.share(number + 1), Math.min(1, Math.max(0, up.share(value)))]);
    });
    return frame.figure({
      caption: heading(quantity),
      description: `${quantity.name} over ${counted(own.length, "trial")}, as in the table of trials`,
      footer: "Trial",
      across,
      up,
      clipped: frame.limits(quantity, up),
      marks: [
        ...Object.entries(dots).map(([kind, points]) => frame.dots(kind, points)),
        frame.path("next", [next.map((end) => [across.share(own.length + 1), up.share(end)])]),
      ],
    });
  });
  const keys = legend([
    ["reading", "reading"],
    ["far", "not used"],
    ["limit", "limit"],
    ["safe-stretch", "expected at the next trial"],
  ]);
  return [keys, ...plots];
}
