//! Every tuning number of the noisy engine. None carries a proof: those are in `safety`, whose bound
//! each point must pass where there are constants. Lengths are in scales.

// ---- Estimate: these set how safe a run is whose guarantee is `estimated`.

/// The longest first probe. Nothing is known before it, so the docs ask for a start this far
/// inside.
pub const BLIND_PROBE: f64 = 0.02;
/// The start must be so many standard errors inside each limit before it is left.
pub const CLEAR_START: f64 = 4.0;
/// With fewer σ of slack than this, first probes are shorter in proportion.
pub const FULL_PROBE_CLEARANCE: f64 = 20.0;
/// With more than this they shorten by the square, as a precise instrument needs no long ones.
pub const PRECISE_CLEARANCE: f64 = 40.0;
/// Down to this share of the longest.
pub const LEAST_PROBE_SHARE: f64 = 5e-5;
/// A variable has been probed once it has moved by this share of that length.
pub const LEAST_VARIATION: f64 = 0.05;
/// A function's curvature and remainder are presumed to be this many times its size, times caution.
pub const CURVATURE_PRIOR: f64 = 8.0;
/// And the curvature is never below this many times, however straight the readings lie.
pub const LEAST_CURVATURE: f64 = 0.02;
/// Nor is it more than this many times the remainder.
pub const CURVATURE_PER_REMAINDER: f64 = 10.0;
/// A fit on which safety rests takes this many times the likeliest curvature: new ground is often
/// rougher than the old.
pub const CURVATURE_INFLATION: f64 = 1.8;
/// And this many times the likeliest remainder.
pub const REMAINDER_INFLATION: f64 = 3.0;
/// Where products of variables are left out of a fit, this share of the curvature stands for them.
pub const UNMODELLED_PRODUCTS: f64 = 0.125;
/// A prior slope is this many times the steepest seen, and a function's size at least so many σ.
/// Rounding counts this many times over, as it is not random.
pub const GENEROUS: f64 = 10.0;
/// A change between two sites counts toward a function's size by what exceeds so many σ.
pub const SURE_DEVIATIONS: f64 = 3.0;
/// Fits share the risk among about this many samples that come close to a limit.
pub const CLOSE_CALLS: f64 = 20.0;
/// The share of that confidence to which a measured site must be safe, to be the centre or be
/// measured again. It has been applied before, and its own readings speak for it.
pub const REVISIT: f64 = 0.6;
/// Readings that were repeated, or lie beyond a limit, must by themselves show their site safe to
/// this share of what is asked of the fit, which may fail to follow a steep limit.
pub const OWN_CONFIDENCE: f64 = 0.4;
/// The longest step.
pub const LARGEST_RADIUS: f64 = 0.5;
/// After a failure or a violation, the trust radius is this share of the distance to it.
pub const RETREAT: f64 = 0.25;
/// The latest settings by which the error in applying them is judged.
pub const DISPLACEMENTS_KEPT: usize = 32;
/// That error is the largest miss, but at most so many times the second largest: one slip is no habit.
pub const USUAL_MISSES: f64 = 3.0;
/// Points leave room for this many times the error.
pub const MISS_RESERVE: f64 = 1.5;
/// A setting that lands this far off was chosen, not rounded, and may be given no room.
pub const WILD_MISS: f64 = 0.03;
/// It is forgotten after so many settings.
pub const WILD_MEMORY: usize = 10;
/// A fit keeps this share of the deviations that the risk calls for: wariness adds the rest.
pub const CONFIDENCE_SHARE: f64 = 0.87;
/// A reading so many deviations above its forecast is a miss.
pub const SURPRISE: f64 = 3.0;
/// The memory of a miss falls by e to this power for each scale of new ground without one.
pub const MISS_FADING: f64 = 3.0;
/// The share of the steepest miss that is expected again.
pub const MISS_SHARE: f64 = 0.85;
/// A corner may add this many starting slacks per scale.
pub const HIDDEN_SLOPE: f64 = 0.35;
/// And this share of the present slope.
pub const CORNER_SHARE: f64 = 0.04;
/// And so many slopes per scale squared, since a long step is likelier to meet one.
pub const HIDDEN_CURVATURE: f64 = 4.0;
/// Where a variable goes beyond its safe values, a corner may add this share of the present slope.
pub const EXCURSION_SHARE: f64 = 0.15;
/// Or this many times the steepest miss, since a limit that has begun to rise rises ever faster.
pub const EXCURSION_MISS: f64 = 3.5;
/// A limit that would take over a scale to reach may be flat and then steep, by this factor.
pub const FLAT_SLOPE: f64 = 30.0;
/// One that is steeper here than on the way may go on so, by this many times the excess.
pub const STEEPENING: f64 = 1.5;
/// A corner would have shown clearly in a reading if it exceeded so many deviations.
pub const CLEAR_CORNER: f64 = 5.0;
/// So many such readings without one halve the corner that is presumed.
pub const SMOOTH_READINGS: f64 = 1.5;
/// Each miss so far makes that this many times as many more.
pub const MISS_GRUDGE: f64 = 10.0;
/// Down to this share.
pub const LEAST_DOUBT: f64 = 0.05;
/// A limit may grow e times as steep over its height plus this share of the starting slack.
pub const E_FOLDING: f64 = 1.2;
/// Beyond so many such folds a point is refused anyway, and the power would overflow.
pub const MOST_E_FOLDS: f64 = 3.0;
/// Toward the end, what is allowed for flat limits and for misses grows by up to this many times.
pub const LATE_WARINESS: f64 = 3.0;
/// Half of that is reached when the gain in sight is this share of the gain so far.
pub const LATE_SHARE: f64 = 0.04;
/// No risk is spent on this last share of the gain.
pub const SPARE_GAIN: f64 = 0.008;
/// The slack kept for that is at most this share of the starting one, as prices are rough.
pub const MOST_RESERVE: f64 = 0.05;
/// And at most so many σ, for a limit whose forecasts have never missed.
pub const RESERVE_DEVIATIONS: f64 = 10.0;
/// It is halved after so many rounds without a miss, and soon gone: by then the risk is small.
pub const CALM_ROUNDS: f64 = 25.0;
/// Under drift or `maxStep` a retreat is unsure or slow, so wariness has this many times the caution.
pub const HINDERED_CAUTION: f64 = 1.8;
/// Readings within this share of the slope of one plane show a linear limit: no noise is so small.
pub const PLANAR: f64 = 1e-5;
/// Such a limit is treated with this share of the caution.
pub const STRAIGHT_WARINESS: f64 = 0.02;
/// A reading so many deviations from its forecast is in doubt: noise does that once in 10⁵.
pub const GLITCH: f64 = 4.5;
/// On new ground a true reading may also miss by so many of its sizes per scale.
pub const PLAUSIBLE_SLOPE: f64 = 3.0;
/// So many readings may be set aside at any time.
pub const SPARE_GLITCHES: usize = 3;
/// And beyond that, this share of all values. More than that are no glitches, but the plant.
pub const MOST_GLITCHES: f64 = 0.1;
/// After one glitch, a repeat costs less than a second one believed, from so many deviations on.
pub const SUSPECTED_GLITCH: f64 = 3.6;
/// Those count only this share of a fit's deviation, which is inflated for safety.
pub const PLAIN_DEVIATION: f64 = 0.45;
/// Once repeats have disproved so many readings, the instrument is known to glitch.
pub const PROVEN_GLITCHES: usize = 2;
/// A reading is then in doubt from so many deviations on, and gets no leeway for new ground.
pub const LIKELY_GLITCH: f64 = 4.2;
/// And only this share of a miss outlasts each reading, or one glitch could bar every notch.
pub const GLITCHY_MISS_MEMORY: f64 = 0.8;
/// An unsafe reading that was set aside is believed if its limit breaks again within so many.
pub const DOUBT_SAMPLES: usize = 8;
/// Until then, one step covers at most this share of the way from safe ground to its point.
pub const DOUBT_APPROACH: f64 = 0.33;
/// The prior deviation of a function's change in time, as a share of the bound on it.
pub const RATE_PRIOR: f64 = 0.5;
/// That change is presumed to alter by this share of the bound in a round, one sample per variable.
pub const WANDER_PRIOR: f64 = 0.03;
/// And by at least this share, however steady it has been.
pub const LEAST_WANDER: f64 = 0.003;
/// Drift is taken for real at so many standard errors.
pub const CONFIRMED_DRIFT: f64 = 4.2;
/// It takes more where a false alarm would cost a proof.
pub const DRIFT_AGAINST_PROOF: f64 = 5.3;
/// From so many on, if a limit seems to rise, old sites are measured until that is settled.
pub const SUSPECTED_DRIFT: f64 = 2.4;
/// Once one function is known to drift, another is taken to at so many.
pub const ACCOMPANYING_DRIFT: f64 = 1.2;
/// The old sites that a suspicion may cost in a row.
pub const MOST_CHECKS: usize = 4;
/// One revisit counts for at most so many standard errors, as it may be a glitch.
pub const MOST_PER_REVISIT: f64 = 3.5;
/// A σ that is estimated from n + 1 revisits is raised by this over n.
pub const FEW_REVISITS: f64 = 3.0;
/// The latest revisits, by which drift is judged.
pub const REVISITS_KEPT: usize = 64;
/// This many times the rate that was seen is allowed for, as a drift may quicken.
pub const DRIFT_RESERVE: f64 = 1.3;
/// The first check for drift comes after so many rounds. Before, the limits are still far off.
pub const FIRST_CHECK: usize = 6;
/// Each later one waits for this share of the samples so far.
pub const CHECK_SPACING: f64 = 0.3;
/// But for at least the first and at most the second of these numbers of rounds.
pub const CHECK_ROUNDS: [usize; 2] = [3, 20];
/// An old site is checked only if it is safe by this many times the confidence: drift is in question.
pub const CHECK_CONFIDENCE: f64 = 2.0;

// ---- Samples: these cost only samples or time. Every point still has to pass the bound.

/// Each request refits every function, at a cost that grows as the cube of the variables.
pub const MOST_VARIABLES: usize = 50;
/// And in proportion to the functions.
pub const MOST_CONSTRAINTS: usize = 500;
/// With more variables, products of two of them are too many to fit.
pub const MOST_COUPLED: usize = 12;
/// Under drift, readings grow old before there are enough for more.
pub const MOST_COUPLED_UNDER_DRIFT: usize = 6;
/// With more constraints, the remote ones get only a plane with a pessimistic remainder.
pub const MANY_CONSTRAINTS: usize = 32;
/// A limit is remote if its steepest slope would take so many scales to reach it.
pub const REMOTE: f64 = 0.3;
/// One that has barred a point all the same stays in the working set for so many rounds.
pub const BARRIER_ROUNDS: usize = 3;
/// A fit takes this many more of the nearest sites than it has features, and as many of the latest.
pub const SPARE_SITES: usize = 30;
/// The prior curvature of a function given as linear, over its size: 0 has no logarithm.
pub const FLATTEST_PRIOR: f64 = 1e-9;
/// Hyperparameters are sought in steps of this factor. The evidence tells no finer.
pub const HYPERPARAMETER_STEP: f64 = 2.5;
/// In each direction, for each request.
pub const MOST_HYPERPARAMETER_STEPS: usize = 12;
/// Readings of the start that show whether there is noise, and then how much.
pub const READINGS_FOR_NOISE: [usize; 2] = [3, 5];
/// A start that is still in doubt after so many lies on a limit.
pub const MOST_START_READINGS: usize = 512;
/// Bounds wider than this many times the start say nothing of a scale: people write 1e20 for "no
/// bound".
pub const LOOSE_RANGE: f64 = 1e5;
/// A guessed scale spans at least so many steps of its dial.
pub const STEPS_PER_SCALE: f64 = 30.0;
/// And is lengthened until some function changes by so many σ across it.
pub const VISIBLE: f64 = 30.0;
/// By this factor each time.
pub const WIDENING: f64 = 4.0;
/// At most so often.
pub const MOST_WIDENINGS: usize = 10;
/// The box on which constants are proved for the result.
pub const PROOF_RADIUS: f64 = 0.015625;
/// Sites are ranked by the objective's mean plus so many standard deviations: hopefully for the
/// centre.
pub const CENTRE_DEVIATIONS: f64 = 0.7;
/// And soberly for the result.
pub const BEST_DEVIATIONS: f64 = 2.0;
/// The least damping of a step, over the objective's slope.
pub const LEAST_DAMPING: f64 = 0.01;
/// The objective's deviation over this step is added, so that a flat fit is damped too.
pub const SHORT_STEP: f64 = 0.01;
/// Dampings tried, each four times the last.
pub const DAMPINGS: usize = 24;
/// More damping is not tried once uncertainty costs less than this share of the gain.
pub const NEARLY_ALL: f64 = 0.05;
/// Pairs of planes drawn from the fits, for Thompson sampling.
pub const DRAWS: usize = 2;
/// With more variables, so many sides of the box hold a target that its search starts from the last.
pub const MOST_COLD_STARTED: usize = 12;
/// Of the gain in sight, the share that is put off for the sake of room.
pub const BACK_OFF_SHARE: f64 = 0.44;
/// Coming too close costs this many times what it gains.
pub const BACK_OFF_PRICE: f64 = 1.6;
/// Back-offs that leave no step are cut by these factors in turn.
pub const BACK_OFF_CUTS: [f64; 4] = [0.5, 0.5, 0.25, 0.0];
/// Steps are tried at these multiples of the target's damping.
pub const STEP_DAMPINGS: [f64; 4] = [0.25, 1.0, 4.0, 16.0];
/// And at these of the damping with which steepest descent would go as far.
pub const SLOPE_DAMPINGS: [f64; 2] = [1.0, 4.0];
/// How often a step is solved for, with the limits held back by what their bounds needed.
pub const STEP_ATTEMPTS: usize = 3;
/// The same for a probe.
pub const PROBE_ATTEMPTS: usize = 2;
/// They are held back by this share more, as the step then moves.
pub const MARGIN_RESERVE: f64 = 0.15;
/// Of a step that is not safe.
pub const MOST_HALVINGS: usize = 40;
/// Between the share of a step that is safe and the one that is not.
pub const BISECTIONS: usize = 3;
/// The longest probe over the shortest, at least.
pub const PROBE_SPREAD: f64 = 9.0;
/// The shortest over the longest, at least.
pub const LEAST_PROBE_RATIO: f64 = 1e-9;
/// A probe's length is multiplied by the first plus a random share of the second, so that sites do
/// not line up.
pub const PROBE_JITTER: [f64; 2] = [0.7, 0.6];
/// Probes are tried along so many variables, plus those of a batch.
pub const PROBED_VARIABLES: usize = 7;
/// About so many at most, of all lengths. The best of more is hardly better, and each costs time.
pub const MOST_PROBES: usize = 30;
/// And so many from a site with more room.
pub const MOST_SIDE_PROBES: usize = 10;
/// Sites offered for a repeat: the first per variable, plus the second, and at most the third.
pub const REPEAT_CANDIDATES: [usize; 3] = [3, 4, 19];
/// The numbers of readings offered at each point.
pub const REPEAT_COUNTS: [usize; 5] = [1, 2, 4, 8, 16];
/// Moves by one or two notches that mend a step after rounding to the dials.
pub const GRID_MOVES: usize = 3;
/// The most promising neighbours that each move tests.
pub const GRID_NEIGHBOURS: usize = 30;
/// A move of one notch stays in the trust region, whatever the rounding.
pub const NOTCH_RESERVE: f64 = 1.001;
/// A position of the dials is ruled out only by so many standard deviations.
pub const GRID_DEVIATIONS: f64 = 2.0;
/// A batch has one more probe for each so many variables, which saves refitting.
pub const VARIABLES_PER_PROBE: usize = 4;
/// For so many samples per variable without a clear gain, points are measured once more.
pub const PATIENCE: usize = 10;
/// A gain is clear at so many times the noise floor.
pub const CLEAR_GAIN: f64 = 6.0;
/// The noise floor counts so many roundings as noise.
pub const FLOOR_ROUNDINGS: f64 = 100.0;
/// And is at least this share of the gain so far.
pub const LEAST_FLOOR: f64 = 1e-9;
/// A run ends once nothing above the floor has been in sight for two samples per variable, plus one
/// for each so many before.
pub const QUIET_SHARE: usize = 5;
/// Without noise, also after so many samples per variable with no clear gain.
pub const IDLE_ROUNDS: usize = 15;
/// Targets allow for this share of a corner, as the ground will be known by the time they are near.
pub const PLANNED_CORNER: f64 = 0.22;
/// On an estimate, a back-off is of use up to this many times what a proof would need.
pub const USEFUL_BACK_OFF: f64 = 8.0;
/// A gain is fairly sure by what exceeds so many standard deviations.
pub const GAIN_DEVIATIONS: f64 = 0.55;
/// What a reading teaches counts this much beside what it gains.
pub const INFORMATION_WEIGHT: f64 = 0.9;
/// And ground won on the way to a target counts this much beside what the fit learns.
pub const EXPANSION_WEIGHT: f64 = 2.2;
/// A position of the dials within this distance of a limit lies on it.
pub const ON_LIMIT: f64 = 1e-9;
/// After so many misses, the user is told that a limit seems to have corners.
pub const CORNER_MISSES: usize = 3;
/// A reading joins a mean that drift may have moved by up to so many of its standard errors.
pub const FRESH_DRIFT: f64 = 1.0;
/// A margin lasts for so many rounds of drift, in which every slope can be measured again.
pub const MARGIN_ROUNDS: f64 = 1.0;
/// And so many samples more, in which to give way.
pub const MARGIN_SAMPLES: f64 = 4.0;
/// Under a proof it also holds so many times the error of one reading.
pub const MARGIN_ERRORS: f64 = 2.0;
/// The centre and the result keep at least this share of each margin.
pub const KEPT_MARGIN: f64 = 0.4;
/// A retreat is content with so many margins.
pub const RETREAT_ROOM: f64 = 1.5;
/// While the plant changes, this many times as many sites are kept as a fit takes.
pub const SITES_KEPT: usize = 2;
/// The latest failures and violations that are kept away from.
pub const MOST_EXCLUDED: usize = 256;
/// Steps are planned to stay this far from a known limit.
pub const KNOWN_CLEARANCE: f64 = 1e-10;
/// A first probe that a known limit bars is tried with these shares of its length, and these multiples
/// of that inward.
pub const PROBE_LEANS: [[f64; 2]; 7] =
    [[1.0, 0.0], [0.5, 1.0], [0.25, 4.0], [0.25, 0.0], [0.1, 10.0], [0.1, 1.0], [0.1, 0.0]];
