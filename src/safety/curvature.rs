//! How much a function can bend along one segment.

use crate::language::{Enclosure, Interval};
use crate::problem::Vector;

/// What one function can do along the segment from x to x + s.
#[derive(Clone, Copy, Debug)]
pub struct DirectionalCurvature {
    /// The range of s'Hs.
    pub low: f64,
    pub high: f64,
    /// A bound on the change of any partial derivative; if estimated, in scaled variables.
    pub drift: f64,
    /// A bound on the rounding of a value.
    pub rounding: f64,
}

impl DirectionalCurvature {
    /// By a bound M on the Hessian's norm, over a step of this length.
    pub fn within(smoothness: f64, length: f64, rounding: f64) -> Self {
        let drift = smoothness * length;
        Self { low: -drift * length, high: drift * length, drift, rounding }
    }

    /// By an enclosure of the formula over a box that holds the segment.
    pub fn proved(proof: &Enclosure, step: &Vector, modelled_rounding: f64) -> Self {
        let square = step.norm_squared() * (1.0 + 1e-12);
        let [low, high] = quadratic_form(proof, step.as_slice(), square);
        let drift = proof.smoothness * square.sqrt();
        // The proof covers the formula's arithmetic, and the model the rounding of the point itself.
        Self { low, high, drift, rounding: proof.rounding + modelled_rounding }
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
