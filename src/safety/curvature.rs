//! How much a function can bend along one segment.

use super::guarantee::Source;
use super::state::State;
use crate::language::{Enclosure, Interval};
use crate::problem::Vector;

/// A point on a line is rounded by at most this share of each variable.
const PLACEMENT_ERROR: f64 = 2.0 * f64::EPSILON;

/// What one function can do along the segment from x to x + s.
#[derive(Clone, Copy, Debug)]
pub struct DirectionalCurvature {
    /// The range of s'Hs.
    pub low: f64,
    pub high: f64,
    /// The range of the derivative along s, anywhere on the segment.
    pub slopes: [f64; 2],
    /// A bound on the change of any partial derivative; if estimated, in scaled variables.
    pub drift: f64,
    /// A bound on the error of a value on it, the rounding of the point included.
    pub rounding: f64,
}

impl DirectionalCurvature {
    /// By a bound M on the Hessian's norm over a step of this length, and one on the function's change.
    pub fn within(smoothness: f64, length: f64, change: f64, rounding: f64) -> Self {
        let drift = smoothness * length;
        let change = if change.is_nan() { f64::INFINITY } else { change };
        Self {
            low: -drift * length,
            high: drift * length,
            slopes: [-change, change],
            drift,
            rounding,
        }
    }

    /// By an enclosure of the formula over a box that holds the segment.
    pub fn proved(proof: &Enclosure, from: &Vector, step: &Vector, modelled_rounding: f64) -> Self {
        let square = step.norm_squared() * (1.0 + 1e-12);
        let [low, high] = quadratic_form(proof, step.as_slice(), square);
        let (mut slope, mut terms) = (Interval::ZERO, 0.0);
        for &(j, partial) in proof.gradient.iter().filter(|(j, _)| step[*j] != 0.0) {
            slope += partial * Interval::point(step[j]);
            terms += partial.magnitude() * (from[j].abs() + step[j].abs());
        }
        let rounding = proof.rounding + modelled_rounding + PLACEMENT_ERROR * terms;
        let drift = proof.smoothness * square.sqrt();
        Self { low, high, slopes: [slope.lower, slope.upper], drift, rounding }
    }

    /// The same for a step 1/`span` times as long.
    pub fn per_unit(self, span: f64) -> Self {
        let (low, high) = (self.low / (span * span), self.high / (span * span));
        Self { low, high, slopes: self.slopes.map(|slope| slope / span), ..self }
    }
}

impl State {
    /// Each function along the segment from `from` to `from + step`. Where M is neither given nor
    /// proved, it is taken from `estimates`, which are in the variables divided by `scales`.
    pub fn curvatures_along(
        &self,
        from: &Vector,
        step: &Vector,
        (estimates, scales): (&Vector, &Vector),
    ) -> Vec<DirectionalCurvature> {
        let to = self.bounds.clamp(&(from + step));
        let proofs = self.prove(from, &to);
        // The model of rounding knows the slopes at the iterate. They may grow by M on the way.
        let (travel, size) = (&to - &self.iterate.x, from.abs().sup(&to.abs()));
        let plain = [step.norm(), travel.norm() * size.norm()];
        let scaled = [step, &travel, &size].map(|vector| vector.component_div(scales).norm());
        let along = |i: usize| {
            let rounding = self.rounding_for_proof(i);
            let (smoothness, [length, growth]) = match (self.source_of_smoothness(i), &proofs) {
                (Source::Proved, Some(proofs)) => {
                    return DirectionalCurvature::proved(&proofs[i], from, step, rounding);
                }
                (Source::Given, _) => (self.constants.smoothness[i], plain),
                _ => (estimates[i], [scaled[0], scaled[1] * scaled[2]]),
            };
            let placement =
                if smoothness.is_finite() { PLACEMENT_ERROR * smoothness * growth } else { 0.0 };
            let change = self.given_lipschitz(i) * plain[0];
            DirectionalCurvature::within(smoothness, length, change, rounding + placement)
        };
        (0..estimates.len()).map(along).collect()
    }
}

/// The range of s'Hs, where `square` is at least |s|².
pub(super) fn quadratic_form(proof: &Enclosure, step: &[f64], square: f64) -> [f64; 2] {
    let (low, high) = (-proof.smoothness * square, proof.curvature_above * square);
    let Some(hessian) = &proof.hessian else { return [low, high] };
    let mut form = Interval::ZERO;
    for &(j, k, entry) in hessian {
        let twice = if j == k { 1.0 } else { 2.0 };
        form += entry * Interval::point(step[j]) * Interval::point(twice * step[k]);
    }
    [low.max(form.lower), high.min(form.upper)]
}
