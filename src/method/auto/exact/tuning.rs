//! Every tuning number of the exact engine. None carries a proof: those are in `safety`, whose bound
//! each point must pass. Lengths are in scales.

// ---- Estimate: these set how safe a run is whose guarantee is `estimated`.

/// Before any probe, a constraint is taken to change by this much across a scale, times caution
/// squared. After a violation, by this many times what was seen.
pub const LIPSCHITZ_PRIOR: f64 = 100.0;
/// Over that prior, the shortest first probe from a start close to a limit. A shorter one would
/// show nothing.
pub const SHORTEST_PILOT: f64 = 1e-11;
/// In the user's units, the first probe of a variable with no size, bounds or constants to go by.
pub const BLIND_PROBE: f64 = 1e-11;
/// The share of a slack that a probe may use. The rest covers the rounding of the point.
pub const PROBE_SLACK_SHARE: f64 = 0.9;
/// The first estimate of M is this many times what would double the function's change across a
/// scale: pessimistic, since it can fall but a violation cannot be undone.
pub const CURVATURE_PRIOR: f64 = 120.0;
/// The length of the trial that first shows any curvature, in probes. Bounds may be far wider than
/// the safe region, and then the prior is too bold.
pub const FIRST_TRIAL: f64 = 520.0;
/// M is 1 plus this times caution, times the curvature seen.
pub const CURVATURE_MARGIN: f64 = 2.4;
/// The share of an estimate of M that outlasts an observation of less.
pub const MEMORY_IF_CURVED: f64 = 0.38;
/// The same for a function that has been straight so far, which is likely to stay so.
pub const MEMORY_IF_STRAIGHT: f64 = 0.027;
/// The share of the largest curvature seen that outlasts a step, however short.
pub const SEEN_MEMORY: f64 = 0.94;
/// A function is straight while its curvature is below this share of its slope.
pub const STRAIGHT: f64 = 1e-4;
/// Along a ray, while it is below this share of the estimate.
pub const STRAIGHT_ALONG_RAY: f64 = 1e-7;
/// A curved function keeps this share of its slope as M: it may be at a point of inflection.
pub const LEAST_CURVATURE: f64 = 0.07;
/// Curvature that has grown along a ray is expected to grow by as much again, up to this factor.
pub const MOST_CURVATURE_GROWTH: f64 = 100.0;
/// M grows by this share of itself per scale beyond the samples, which say less the farther they
/// are.
pub const CURVATURE_GROWTH_PER_SCALE: f64 = 5.5;
/// The share of a curved constraint's slack that no step on an estimate may spend.
pub const SPARED_SHARE: f64 = 0.057;
/// After a violation, M becomes this many times what would have explained it.
pub const INFLATION: f64 = 4.0;
/// And caution grows by this factor, as other constraints may be alike.
pub const CAUTION_GROWTH: f64 = 1.5;
/// A change of gradient above this share of what M allows is taken for a corner.
pub const CORNER_SURPRISE: f64 = 0.8;
/// The next corner may be this many times as sharp.
pub const CORNER_RESERVE: f64 = 2.1;
/// The share of a corner that outlasts an iteration without one.
pub const CORNER_MEMORY: f64 = 0.6;
/// The same once the gradient has jumped as no smooth function's does.
pub const LASTING_CORNER: f64 = 0.95;
/// Before any is seen, a corner may add this many starting slacks per scale.
pub const HIDDEN_SLOPE: f64 = 0.54;
/// That fades once the gain in sight is below this share of the gain so far: the last steps are short.
pub const FADING_GAIN: f64 = 0.17;
/// It fades by this power, so that convergence stays superlinear.
pub const FADING_POWER: f64 = 2.0;
/// A limit that would take over a scale to reach may be flat and then steep, by this factor.
pub const FLAT_SLOPE: f64 = 12.0;
/// A limit may grow e times as steep over its height plus this many starting slacks.
pub const E_FOLDING: f64 = 6.6;

// ---- Samples: these cost only samples or time. Every point still has to pass the bound.

/// The usual probe: about the root of the rounding of a double, where its two errors balance.
pub const PROBE: f64 = 5e-8;
/// Beyond this a difference is no longer a slope.
pub const LONGEST_PROBE: f64 = 1e-2;
/// Two lengths within this factor serve equally well, as scales or as probes.
pub const SAME_ORDER: f64 = 30.0;
/// A variable that rests on a bound goes unprobed for so many iterations.
pub const REST_ON_BOUND: usize = 2;
/// A constraint keeps this much of a scale clear, or the next many roundings: room for probes.
pub const LEAST_SLACK: f64 = 1e-10;
/// Differences within that slack are then good to four digits.
pub const LEAST_SLACK_IN_ROUNDINGS: f64 = 1e4;
/// Where constants were sampled from a simulator, this much: the error of its own solver leaves no
/// even spacing in the readings, and so cannot be measured.
pub const LEAST_SLACK_IN_SIMULATOR: f64 = 1e-8;
/// But coarse readings may cost only this much of a scale, as the rest would be left ungained.
pub const MOST_SLACK_FOR_ROUNDING: f64 = 1e-4;
/// Bounds wider than this many times the start say nothing of a scale: people write 1e20 for "no
/// bound".
pub const LOOSE_RANGE: f64 = 1e5;
/// With given constants, variables whose starts are within this ratio share the larger as their
/// scale.
pub const ALIKE_UNITS: f64 = 1e-3;
/// Across a good scale a function bends by up to this many times its size. At ten times that the
/// scale is shortened, by at most this factor at once.
pub const USUAL_CURVATURE: f64 = 100.0;
/// Probes spent on finding one variable's scale.
pub const MOST_SCALE_PROBES: usize = 8;
/// A probe that shows nothing is lengthened by this factor.
pub const SCALE_SEARCH_GROWTH: f64 = 1e3;
/// But only up to this share of the variable's size: one that has no effect yet must not be sent
/// far.
pub const FARTHEST_SCALE_PROBE: f64 = 1e-5;
/// A change shows a scale once it is so many roundings.
pub const VISIBLE: f64 = 20.0;
/// A function should take about so many scales to change by its own size.
pub const SCALES_PER_CHANGE: f64 = 3.0;
/// With derivatives, a longer scale is taken for a flat spot.
pub const LONGEST_BELIEVED_SCALE: f64 = 1e9;
/// How often a scale that proved too short is lengthened, on average.
pub const WIDENINGS_PER_VARIABLE: usize = 4;
/// Over fewer probe lengths than this, a change of gradient is mostly the probes' error.
pub const SHORTEST_SECANT: f64 = 10.0;
/// A length that is all rounding.
pub const LEAST_LENGTH: f64 = 1e-12;
/// The most numbers kept in secants (32 MB).
pub const SECANT_BUDGET: usize = 4_000_000;
/// Secants kept beyond two per variable, which are enough to replace all of the Hessian twice.
pub const SPARE_SECANTS: usize = 4;
/// The ridge on the newest secant, when a step is written as a combination of them.
pub const SECANT_RIDGE: f64 = 1e-3;
/// It grows by this factor for each n older secants, so that recent ones are preferred.
pub const SECANT_AGEING: f64 = 16.0;
/// The least eigenvalue of the Hessian over its largest entry, so that it can be factored.
pub const LEAST_CONDITION: f64 = 1e-12;
/// Its least eigenvalue, over that which would keep steepest descent in the trust region.
pub const LEAST_DAMPING: f64 = 1e-6;
/// The same before any secant, where M of the objective is known.
pub const LEAST_FIRST_DAMPING: f64 = 0.02;
/// The objective keeps this share of the Lagrangian's curvature, so that the model stays convex.
pub const LEAST_OBJECTIVE_SHARE: f64 = 0.02;
/// With more constraints, one enters the subproblem only once a solution has broken it.
pub const MOST_EAGER_ROWS: usize = 200;
/// So many of the broken ones enter at a time.
pub const ENTERING_ROWS: usize = 64;
/// How often the constraints' curvatures are taken anew along the step found.
pub const CURVATURE_ROUNDS: usize = 2;
/// The least share of a step's gain that is spent on staying clear of limits.
pub const LEAST_BACK_OFF: f64 = 0.15;
/// It grows by this much with the logarithm of what full margins would cost.
pub const BACK_OFF_GROWTH: f64 = 0.05;
/// Up to this share, so that a step still gains.
pub const MOST_BACK_OFF: f64 = 0.7;
/// Attempts to settle the back-offs, whose prices change with them.
pub const BACK_OFF_ROUNDS: usize = 3;
/// Back-offs that leave no step at all get a budget this many times smaller.
pub const BACK_OFF_CUT: f64 = 8.0;
/// Back-offs stand if the step keeps this share of the gain that they were meant to leave.
pub const KEPT_GAIN: f64 = 0.6;
/// Margins are asked this much larger, as the step moves once they are granted.
pub const MARGIN_RESERVE: f64 = 1.1;
/// A limit that costs nothing keeps at most this share of its slack.
pub const IDLE_BACK_OFF: f64 = 0.1;
/// The share of a back-off, or of the least slack, that even the worst case must leave.
pub const KEPT_BACK_OFF: f64 = 0.25;
/// And this share of the present slack, so that it never falls to the least at once.
pub const KEPT_SLACK: f64 = 0.002;
/// A bound is tried on shorter spans until it reaches this share of one. A first trial that falls
/// short of it is worth a probe.
pub const GOOD_PROOF: f64 = 0.7;
/// Spans tried, each at least a quarter of the last: enough to reach the rounding of any step.
pub const MOST_SPANS: usize = 60;
/// An inferred slope is probed after all if its vagueness costs this share of the gain.
pub const VAGUE_LOSS: f64 = 0.6;
/// Along one ray.
pub const MOST_TRIALS: usize = 100;
/// The same while the ray is shorter than the differences of a second-order check, which says more.
pub const MOST_SHORT_TRIALS: usize = 4;
/// Each trial goes at most this many times as far as the last.
pub const MOST_EXTENSION: f64 = 10.0;
/// Or this share of the way to a trial that was worse.
pub const BRACKET_SHARE: f64 = 0.9;
/// A further trial must gain this share of what the iteration's samples have gained each.
pub const WORTHWHILE_RATE: f64 = 0.7;
/// Or this share, if it takes over half of what is left on the ray.
pub const FINISHING_RATE: f64 = 0.2;
/// And so many roundings of the objective.
pub const MEASURABLE: f64 = 4.0;
/// Trials that gain nothing, before the step is rejected.
pub const MOST_BACKTRACKS: usize = 4;
/// Each is at least this share of the last. A rejection shrinks the trust radius alike.
pub const SHORTEST_BACKTRACK: f64 = 0.01;
/// A ray whose best point is short of this t, with a worse one beyond, has overshot.
pub const OVERSHOOT: f64 = 0.999;
/// The trust radius is then twice the step, but at least this share of what it was.
pub const LEAST_RADIUS_SHARE: f64 = 0.1;
/// Otherwise it is at least this many times the step.
pub const RADIUS_GROWTH: f64 = 4.0;
/// A step has gained if it lowers the objective by so many roundings.
pub const FRUITFUL: f64 = 10.0;
/// So many steps in a row without a gain call for a verdict.
pub const PATIENCE: usize = 3;
/// The subproblem allows for this share of a hidden slope. The line search allows for all of it.
pub const PLANNED_CORNER: f64 = 0.16;
/// Each variable's probe is shorter by up to this share, in no simple ratio to the others.
pub const PROBE_JITTER: f64 = 0.1;
/// No scale is narrowed below this share of its variable, whose own rounding would spoil a probe.
pub const LEAST_RELATIVE_SCALE: f64 = 1e-6;
/// Slopes of linear functions are measured again while rounding that is not ruled out exceeds this
/// share of a probe's effect.
pub const PROVISIONAL: f64 = 1e-3;
/// A step has also gained nothing if it is within this share of the tolerance.
pub const FRUITLESS_SHARE: f64 = 1e-2;
/// A first trial within so many times its usual length should read as the slopes say, unless they
/// are noise.
pub const SHORT_TRIAL: f64 = 3.0;
/// Readings that stray are allowed so many times what one miss showed.
pub const STRAY_RESERVE: f64 = 4.0;
/// The user is told that a limit seems to have corners after so many jumps of its gradient.
pub const CORNER_JUMPS: usize = 2;
/// A jump is an unforeseen change by this share of the gradient.
pub const CORNER_JUMP: f64 = 0.3;
/// Within a step this short.
pub const CORNER_LENGTH: f64 = 0.02;
/// So many short steps in a row, and one more per variable, call for measured curvature too.
pub const CRAWL: usize = 12;
/// So many second-order checks in a row that lead to no gain end the run. One may only mend a
/// scale.
pub const MOST_FRUITLESS_CHECKS: usize = 2;

// ---- Verdict: these set what `converged` claims.

/// The Newton step may be this many times `tolerance`, on each variable's own scale.
pub const STEP_TOLERANCE: f64 = 10.0;
/// And may gain this many times `tolerance`.
pub const GAIN_TOLERANCE: f64 = 0.1;
/// Once that step was tried and gained nothing, it may be this long.
pub const ACCEPTABLE_STEP: f64 = 1e-3;
/// And may promise this much, in the same terms as the tolerance.
pub const ACCEPTABLE_GAIN: f64 = 1e-4;
/// Or up to this many times that, in proportion to an objective that is large itself.
pub const LARGE_OBJECTIVE: f64 = 3.0;
/// A variable has no effect only if rounding hides less than this share of the objective's variation.
pub const MOST_HIDDEN: f64 = 1e-3;
/// The first length of a second difference: the fourth root of the rounding of a double. Limits
/// within twice this count as active.
pub const CHECK_LENGTH: f64 = 1e-4;
/// The second point of a difference lies this share of the first the other way, or beyond it.
pub const SECOND_OFFSET: f64 = 0.906_179_845_938_664;
/// A difference is lengthened until it is so many roundings.
pub const CLEARLY_VISIBLE: f64 = 30.0;
/// Rounds for one direction: enough to lengthen it from a tiny start's scale to 1.
pub const MOST_CHECK_ROUNDS: usize = 12;
/// With more open directions, pairs cost too many samples, and each is measured alone.
pub const MOST_PAIRED: usize = 16;
/// A direction is measured again if conjugation leaves less than this share of its curvature.
pub const LEAST_CONJUGATE_SHARE: f64 = 1e-2;
/// A mixed derivative shows a saddle at this many times the mean of the two curvatures.
pub const SADDLE_EXCESS: f64 = 1.1;
/// A way down from a saddle is followed until it falls by so many roundings.
pub const ESCAPE_FALL: f64 = 1e6;
/// A constraint within so many times its least slack is as near as it can be.
pub const REACHED: f64 = 4.0;
/// An edge goes unmeasured only if its slope is so many times its error, which rests on a guess at M.
pub const SURELY_HELD: f64 = 100.0;
/// Normals are dependent to within this, which is above the error of a forward difference.
pub const DEPENDENT: f64 = 1e-5;
/// A point of the check may be moved inward by this share of its step.
pub const MOST_CORRECTION: f64 = 0.3;
/// In so many attempts.
pub const CORRECTIONS: usize = 4;
/// Otherwise the step is cut by this factor.
pub const SHORTENING: f64 = 4.0;
/// Down to the rounding of the variables.
pub const MOST_SHORTENINGS: usize = 16;
