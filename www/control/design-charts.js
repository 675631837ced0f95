// Pictures of a plan or a policy: each signal over the horizon, and close-ups.
import { Course } from "./course.js";
import { byRole } from "./entries.js";
import { area, axis, box, crosses, dashed, dots, held, joined, line } from "./marks.js";

/** @import { Axis, Chart, Layer } from "./marks.js" */
/** @import { Outcome, Setup } from "./types.js" */

/**
 * @param {Setup} setup
 * @param {Outcome} outcome With a plan or a policy.
 * @returns {{ signals: Chart[], closeUps: Chart[] }}
 */
export function designCharts(setup, outcome) {
  const [outputs, inputs] = /** @type {const} */ (["outputs", "inputs"]).map((key) =>
    byRole(setup)[key].map((_, j) => new Course(setup, outcome, key, j)),
  );
  const signals = [...outputs, ...inputs].map(outcome.plan ? planned : fedBack);
  return { signals, closeUps: outcome.plan ? closeUps(outputs) : [] };
}

/**
 * The vertical axis shows a limit or a target too, unless that would flatten the signal.
 * @param {Course} course
 * @param {number[]} values
 */
function valueAxis({ title, demands, isOutput }, values) {
  const { low, high } = axis(title, values);
  const marks = [demands.lower.at(-1), demands.upper.at(-1), isOutput ? demands.target : null];
  const isNear = (/** @type {number} */ mark) =>
    mark > low - 0.8 * (high - low) && mark < high + 0.8 * (high - low);
  return axis(title, [
    ...values,
    ...marks.filter((mark) => typeof mark === "number").filter(isNear),
  ]);
}

/**
 * @param {Course} course
 * @returns {Chart}
 */
function planned(course) {
  const { before, centre, isOutput, demands, rivalInputs } = course;
  const x = course.steps(-before.length);
  const y = valueAxis(course, [...before, ...course.edges.flat(), ...(course.safeRuns[0] ?? [])]);
  const history = course.shape(before, -before.length);
  const layers = [
    ...course.walls(x, y),
    line(
      [
        [0, y.low],
        [0, y.high],
      ],
      "muted",
      1,
      0.35,
    ),
    line([...history, [0, centre[0]]], "muted", 1.25),
  ];
  if (isOutput) {
    const dotSize = centre.length > 20 ? 1.75 : 2.75;
    layers.push(
      dashed(
        [
          [0, demands.target],
          [x.high, demands.target],
        ],
        "safe",
        1.25,
      ),
      dots(history, "muted", dotSize),
      ...course.tube(),
      line(joined(centre), "path", 2),
      dots(joined(course.safeRuns[0] ?? []), "ink", dotSize),
    );
  } else layers.push(line(held(centre), "path", 2), dashed(held(rivalInputs), "probe", 1.5));
  return { x, y, layers, description: `${course.title}, as ${isOutput ? "predicted" : "planned"}` };
}

/**
 * @param {Course} course
 * @returns {Chart}
 */
function fedBack(course) {
  const { safeRuns, rivalRuns, centre } = course;
  const [x, y] = [
    course.steps(),
    valueAxis(course, [centre, ...course.edges, ...safeRuns, ...rivalRuns].flat()),
  ];
  const layers = [
    ...course.walls(x, y),
    ...course.tube(),
    ...course.bundle(rivalRuns, "probe"),
    ...course.bundle(safeRuns, "path"),
    line(course.shape(centre), "paper", 4.5),
    line(course.shape(centre), "path", 2.25),
    course.breaches([...rivalRuns, ...safeRuns]),
  ];
  return { x, y, layers, description: `${course.title}, under feedback` };
}

/**
 * Error bars are too narrow to see beside their signal.
 * @param {Course[]} outputs
 */
function closeUps(outputs) {
  const pressed = outputs.find((course) => course.tightest().length > 0);
  return pressed ? atLimit(pressed) : ofErrors(outputs[0]);
}

/**
 * @param {Course} course
 * @returns {Chart[]}
 */
function atLimit(course) {
  const { safeRuns, rivalRuns, centre, title } = course;
  const [{ limit }] = course.tightest();
  const steps = course
    .tightest()
    .filter((near) => near.limit === limit)
    .map(({ step }) => step);
  const near = [...course.edges, ...safeRuns, ...rivalRuns].flatMap((run) =>
    steps.map((step) => run[step]),
  );
  const [x, y] = [
    axis("Step", [Math.min(...steps), Math.max(course.end, Math.min(...steps) + 1)], "whole"),
    axis("", [limit, ...near], "linear", 0.14),
  ];
  const walls = course.walls(x, y);
  course.firstShown = Math.min(...steps);
  const [safe, rival] = [safeRuns, rivalRuns].map((runs) => course.shape(runs[0] ?? []));
  const one = [
    ...walls,
    ...course.tube(),
    line(course.shape(centre), "path", 2),
    dots(safe, "ink", 2.75),
    line(rival, "probe", 1.75),
    dots(rival, "probe", 2.75),
    course.breaches(rivalRuns.slice(0, 1)),
    course.breaches(safeRuns.slice(0, 1)),
  ];
  const all = [
    ...walls,
    ...course.bundle(rivalRuns, "probe"),
    ...course.bundle(safeRuns, "path"),
    course.breaches([...rivalRuns, ...safeRuns]),
  ];
  return pair(
    x,
    y,
    [`Close-up: ${title}`, one],
    [`True responses, from ${safeRuns.length} records`, all],
    safeRuns.length,
  );
}

/**
 * @param {Course} course
 * @returns {Chart[]}
 */
function ofErrors(course) {
  const { bars, shares, title } = course;
  const [x, y] = [
    course.steps(),
    axis(
      "",
      bars.flatMap((bar) => [bar, -bar]),
      "linear",
      0.14,
    ),
  ];
  const [high, low] = [1, -1].map((side) => joined(bars.map((bar) => side * bar)));
  const errors = joined((shares[0] ?? []).map((share, step) => share * bars[step]));
  const one = [
    area([...low, ...high.toReversed()], "path", 0.16),
    line(low, "path", 1, 0.45),
    line(high, "path", 1, 0.45),
    line(joined(bars.map(() => 0)), "path", 2),
    dots(errors, "ink", 2.75),
  ];
  const [first, second] = pair(
    x,
    y,
    [`Prediction error: ${title}`, one],
    [
      `Error ÷ bar, from ${course.safeRuns.length} records`,
      [
        box([x.low, x.high], [-1, 1], "path", 0.16),
        ...course.bundle(shares, "ink"),
        crosses(
          shares.flatMap((run) => joined(run)).filter(([, share]) => Math.abs(share) > 1),
          "alarm",
          2.5,
        ),
      ],
    ],
    course.safeRuns.length,
  );
  return second
    ? [first, { ...second, y: axis(second.y.title, [-1, 1, ...shares.flat()], "linear", 0.14) }]
    : [first];
}

/**
 * The record on show and, if there are more, all of them.
 * @param {Axis} x
 * @param {Axis} y
 * @param {[string, Layer[]]} one
 * @param {[string, Layer[]]} all
 * @param {number} records
 * @returns {Chart[]}
 */
function pair(x, y, one, all, records) {
  return (records > 1 ? [one, all] : [one]).map(([title, layers]) => ({
    x,
    y: { ...y, title },
    layers,
    description: title,
  }));
}
