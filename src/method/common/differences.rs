//! Gradients by forward differences that are themselves safe (thesis 3.3.1).

use crate::method::{Context, Request, Stop};
use crate::problem::Vector;

/// l* of (3.7), with each constraint's own L: no point this near the iterate can be unsafe.
pub fn lipschitz_radius(context: &Context) -> f64 {
    let radius = |i| context.slack(&context.iterate, i) / context.constants.lipschitz[i];
    // Just short of l*, since at l* itself a constraint may reach 0.
    context.constraints().map(|i| 0.999 * radius(i)).fold(context.reach, f64::min)
}

/// Below this length a difference of means of `repeats` gains more error from its values than it
/// loses from curvature.
pub fn shortest_probe(repeats: usize, context: &Context) -> f64 {
    let errors = (0..context.iterate.f.len()).map(|i| context.mean_error(i, repeats));
    2.0 * (errors.fold(0.0, f64::max) / context.constants.smoothness.max()).sqrt()
}

/// The length of probe at which curvature puts at most `error` into any gradient, by (3.6), unless
/// that is too short to measure.
pub fn probe_length_for(error: f64, repeats: usize, context: &Context) -> f64 {
    let root = (context.dimension() as f64).sqrt();
    let accurate = 2.0 * error / (root * context.constants.smoothness.max());
    accurate.max(shortest_probe(repeats, context)).min(context.stride())
}

/// With less slack than this, safe probes are too short to rise above the rounding of the values.
pub fn slack_for_probing(i: usize, context: &Context) -> f64 {
    let (lipschitz, error) = (&context.constants.lipschitz, context.rounding.of(i));
    // At slack δ the gradient scatters by 2 d L error / δ; here that just fits in the paper's ball.
    let scatter = 2.0 * context.dimension() as f64 * lipschitz[i] * error;
    let for_itself = match context.constants.smoothness[i] {
        0.0 => 1e5 * error,
        smoothness => libm::cbrt(scatter * scatter / smoothness).min(1e8 * error).max(1e5 * error),
    };
    let objective_blur =
        if lipschitz[0] > 0.0 { context.rounding.of(0) / lipschitz[0] } else { 0.0 };
    let for_hidden = 1e3 * context.rounding_for_proof(i);
    for_itself.max(for_hidden).max(1e3 * lipschitz[i] * objective_blur)
}

/// Under noise, the readings that the iterate needs before it can be probed: `repeats` of them,
/// and twice as many each time that their mean leaves a constraint no certain slack.
pub fn remeasurement(repeats: usize, context: &Context) -> Option<Request> {
    let at = &context.iterate;
    let in_doubt = |i: usize| context.noise.sigma[i] > 0.0 && context.slack(at, i) == 0.0;
    let needed =
        if context.constraints().any(in_doubt) { repeats.max(2 * at.repeats) } else { repeats };
    (needed > at.repeats).then(|| Request::probes(vec![at.x.clone()]).repeated(needed))
}

/// The usual probes of a method that ignores safety: √ε of each variable's size.
pub fn plain_probes(context: &Context) -> Result<Vec<Vector>, Stop> {
    let length = |j: usize| (1.5e-8 * context.iterate.x[j].abs().max(1.0)).min(context.reach);
    probes(context, length).ok_or_else(|| Stop::Stalled("No probe is within reach.".into()))
}

/// One probe per variable, at most `length` from the iterate, turned inward at a bound.
pub fn coordinate_probes(context: &Context, length: f64) -> Result<Vec<Vector>, Stop> {
    probes(context, |_| length).ok_or(Stop::NoSafeProbe)
}

fn probes(context: &Context, length: impl Fn(usize) -> f64) -> Option<Vec<Vector>> {
    let (x, bounds) = (&context.iterate.x, &context.bounds);
    let probe = |j: usize| {
        let length = length(j);
        let (above, below) = (bounds.upper[j] - x[j], x[j] - bounds.lower[j]);
        let step = if above >= length.min(below) { length } else { -length };
        let mut moved = (x[j] + step).clamp(bounds.lower[j], bounds.upper[j]);
        if (moved - x[j]).abs() > length {
            moved = if step > 0.0 { moved.next_down() } else { moved.next_up() };
        }
        let mut point = x.clone();
        point[j] = moved;
        // Any two probes are then one move apart.
        let shortened = |share: f64| x + share * (&point - x);
        let share = context.transform.share_in_one_move(x, |share| shortened(2.0 * share));
        let point = if share < 1.0 { shortened(share) } else { point };
        let moved = point[j];
        (moved != x[j] && moved.is_finite()).then_some(point)
    };
    (0..x.len()).map(probe).collect()
}
