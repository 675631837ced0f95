use serde::{Deserialize, Serialize};

use super::{Context, Shape};
use crate::problem::{Gradients, Sample, Vector};

/// Values and estimated gradients at one point, and what they prove about its neighbourhood:
///
/// |fᵢ(x + s) - fᵢ(x) - Dᵢ·s| <= eᵢ|s| + Mᵢ|s|²/2
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LocalModel {
    pub at: Sample,
    /// Column i is Dᵢ.
    pub gradients: Gradients,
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

    pub fn lagrangian_gradient(&self, multipliers: &Vector) -> Vector {
        &*self.gradients * multipliers.clone().insert_row(0, 1.0)
    }

    /// The step from `earlier`, and the change in the Lagrangian's gradient over it.
    pub fn secant_from(&self, earlier: &Self, multipliers: &Vector) -> (Vector, Vector) {
        let change =
            self.lagrangian_gradient(multipliers) - earlier.lagrangian_gradient(multipliers);
        (&self.at.x - &earlier.at.x, change)
    }

    pub fn descent(&self) -> Shape {
        Shape::Descent(-self.gradients.column(0))
    }

    /// The largest t such that every point up to `x + t * direction` is certainly safe.
    pub fn certified_step(&self, direction: &Vector, context: &Context) -> f64 {
        let length = direction.norm();
        let limit = |i: usize| {
            let slack = context.slack(&self.at, i);
            if slack == 0.0 {
                // Within its error the value may be above 0, so not even a way inward is sure.
                return 0.0;
            }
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

    /// Like `certified_point`, but no farther than `share` of the safe ray, so that slack remains.
    pub fn cautious_point(&self, step: &Vector, share: f64, context: &Context) -> Option<Vector> {
        let inside = context.bounds.clamp(&(&self.at.x + step)) - &self.at.x;
        let fraction = share * self.certified_step(&inside, context);
        if fraction >= 1.0 {
            self.certified_point(step, context)
        } else {
            self.certified_point(&(fraction * inside), context)
        }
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
}

/// How much gradient i can change over `distance`. Over none it cannot, even if M is unknown.
pub(super) fn drift(i: usize, distance: f64, context: &Context) -> f64 {
    if distance > 0.0 { context.constants.smoothness_or_estimate(i) * distance } else { 0.0 }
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
