use serde::{Deserialize, Serialize};

use super::Context;
use crate::problem::{Matrix, Sample, Vector};

/// Values and estimated gradients at one point, and what they prove about its neighbourhood:
///
/// |fᵢ(x + s) - fᵢ(x) - Dᵢ·s| <= eᵢ|s| + Mᵢ|s|²/2
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LocalModel {
    pub at: Sample,
    /// Column i is Dᵢ.
    pub gradients: Matrix,
    /// The norm of the vector of probe lengths; 0 for exact gradients.
    pub span: f64,
    /// The part of each eᵢ that comes from errors in the values.
    pub scatter: Vector,
}

impl LocalModel {
    pub fn gradient(&self, i: usize) -> &[f64] {
        &self.gradients.as_slice()[i * self.at.x.len()..][..self.at.x.len()]
    }

    /// eᵢ, a bound on |Dᵢ - ∇fᵢ|: (3.6), plus the errors in the values.
    pub fn gradient_error(&self, i: usize, context: &Context) -> f64 {
        drift(i, self.span / 2.0, context) + self.scatter[i]
    }

    /// The largest t such that every point up to `x + t * direction` is certainly safe.
    pub fn certified_step(&self, direction: &Vector, context: &Context) -> f64 {
        let length = direction.norm();
        let limit = |i: usize| {
            let slack = context.slack(&self.at, i);
            let slope = self.gradients.column(i).dot(direction);
            let slope = slope + self.gradient_error(i, context) * length;
            let curvature = context.constants.smoothness[i] * length * length / 2.0;
            let by_lipschitz = slack / (context.constants.lipschitz[i] * length);
            positive_root(curvature, slope, slack).max(by_lipschitz)
        };
        context.constraints().map(limit).fold(context.reach / length, f64::min)
    }

    /// `x + step` within the bounds, drawn back toward x until it is certainly safe.
    /// None if no move survives.
    pub fn certified_point(&self, step: &Vector, context: &Context) -> Option<Vector> {
        let mut fraction = self.certified_step(step, context).min(1.0);
        for attempt in 0..40 {
            let point = context.bounds.clamp(&(&self.at.x + fraction * step));
            // Rounding and bounds have changed the step, so certify the one actually taken.
            let taken = &point - &self.at.x;
            if !(taken.norm() > 0.0 && step.norm().is_finite()) {
                return None;
            }
            if self.certified_step(&taken, context) >= 1.0 {
                return Some(point);
            }
            fraction *= 1.0 - libm::ldexp(1.0, 3 * attempt - 30).min(0.5);
        }
        None
    }

    /// For each function, the least M that explains `sample`, if values may be off by `doubt`.
    pub fn curvatures_shown(&self, sample: &Sample, doubt: &Vector) -> Vector {
        let step = &sample.x - &self.at.x;
        let length = step.norm();
        let misses = (&sample.f - &self.at.f - self.gradients.tr_mul(&step)).abs();
        misses.map_with_location(|i, _, miss| {
            let unexplained = miss - doubt[i] - 4.0 * self.scatter[i] * length;
            (2.0 * unexplained / (length * (length + self.span))).max(0.0)
        })
    }

    /// The η of (3.2) for the true gradients at `sample`, at most.
    ///
    /// A bound takes whichever multiplier leaves the smaller residual.
    pub fn kkt_residual(&self, sample: &Sample, multipliers: &Vector, context: &Context) -> f64 {
        let weights = multipliers.clone().insert_row(0, 1.0);
        let distance = sample.x.metric_distance(&self.at.x);
        let uncertainty: f64 = (0..weights.len())
            .filter(|&i| weights[i] > 0.0)
            .map(|i| weights[i] * (self.gradient_error(i, context) + drift(i, distance, context)))
            .sum();
        let mut stationarity = &self.gradients * &weights;
        let size = |i: usize| sample.f[i].abs() + context.noise.bound(i, sample.repeats);
        let products = context.constraints().map(|i| weights[i] * size(i));
        let mut complementarity = products.fold(0.0, f64::max);
        for (j, sign, value) in context.bounds.sides(&sample.x) {
            let multiplier = -sign * stationarity[j];
            if multiplier > 0.0 && -value < 1.0 {
                stationarity[j] = 0.0;
                complementarity = complementarity.max(multiplier * -value);
            }
        }
        (stationarity.norm() + uncertainty).max(complementarity)
    }
}

/// How much gradient i can change over `distance`. Over none it cannot, even if M is unknown.
fn drift(i: usize, distance: f64, context: &Context) -> f64 {
    if distance > 0.0 { context.constants.smoothness[i] * distance } else { 0.0 }
}

/// The largest t with `curvature * t² + slope * t <= slack`; the first and last are not negative.
pub fn positive_root(curvature: f64, slope: f64, slack: f64) -> f64 {
    if !(curvature.is_finite() && slope.is_finite()) {
        return 0.0;
    }
    let root = (slope * slope + 4.0 * curvature * slack).sqrt();
    match (slope > 0.0, curvature > 0.0) {
        (true, _) => 2.0 * slack / (slope + root),
        (false, true) => (root - slope) / (2.0 * curvature),
        (false, false) => f64::INFINITY,
    }
}
