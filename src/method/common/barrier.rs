//! The log barrier f₀ - η Σ ln(-fᵢ), whose minimum lies about η from the true one.

use crate::method::{Context, Next, Request, Shape, Stop};
use crate::problem::Vector;
use crate::safety::LocalModel;

/// A barrier's gradient of η leaves a few η of the KKT conditions, once its error is counted.
const KKT_ALLOWANCE: f64 = 10.0;

/// The barrier's gradient, less what the bounds hold back. Sets the multipliers, η/slack.
pub fn barrier_gradient(
    model: &LocalModel,
    eta: f64,
    context: &mut Context,
) -> Result<Vector, Stop> {
    let lambda = context.constraints().map(|i| eta / context.slack(&model.at, i));
    let lambda = Vector::from_iterator(context.constraints().len(), lambda);
    if !lambda.iter().all(|lambda| lambda.is_finite()) {
        return Err(Stop::NoSafeStep);
    }
    let gradient = context.free_part(model.lagrangian_gradient(&lambda));
    context.notes.multipliers = Some(lambda);
    Ok(gradient)
}

/// How a run ends once the barrier's gradient is below η.
pub fn barrier_verdict(model: &LocalModel, eta: f64, context: &Context) -> Stop {
    context.stop_if_optimal(model, KKT_ALLOWANCE * eta).err().unwrap_or_else(|| {
        Stop::Stalled(
            "The barrier is at its lowest, but the best sample is not shown optimal.".into(),
        )
    })
}

/// Asks for the point `length` down `gradient`, a length that the caller holds to be safe.
pub fn barrier_step(
    model: &LocalModel,
    gradient: &Vector,
    length: f64,
    context: &mut Context,
) -> Next {
    let length = if length.is_finite() { length } else { context.stride() };
    // That holds in exact arithmetic and away from bounds, so the step is certified all the same.
    let point = model.cautious_point(&(-length / gradient.norm() * gradient), 0.75, context);
    let point = point.ok_or(Stop::NoSafeStep)?;
    context.sketch(|| vec![model.descent(), Shape::SafeRay(&point - &model.at.x)]);
    Ok(Request::trial(point))
}

/// A bound on the barrier's curvature while half of each slack remains, along a direction in which
/// constraint i has at most `slope(i)`.
pub fn barrier_curvature(eta: f64, slope: impl Fn(usize) -> f64, context: &Context) -> f64 {
    let smoothness = &context.constants.smoothness;
    let term = |i: usize| {
        let slack = context.slack(&context.iterate, i);
        let steepness = slope(i) / slack;
        eta * (2.0 * smoothness[i] / slack + 4.0 * steepness * steepness)
    };
    smoothness[0] + context.constraints().map(term).sum::<f64>()
}
