//! How much each function may bend: by the given constants, by proof, or by estimate.

use serde::{Deserialize, Serialize};

use super::scales::Scales;
use crate::language::{Enclosure, Interval};
use crate::method::kit::{Context, Source};
use crate::problem::Vector;

/// The first estimate is this many times what would double the function's change across a scale.
const PRESUMPTION: f64 = 30.0;
/// The share of a curved constraint's slack that no step on an estimate may spend.
const SPARED_SHARE: f64 = 0.05;
/// The share of an estimate that outlasts an observation of less, for a curved function and for
/// one that has been straight so far.
const MEMORY: f64 = 0.3;
const MEMORY_IF_STRAIGHT: f64 = 0.1;

/// What one function can do along the segment from x to x + s.
#[derive(Clone, Copy, Debug)]
pub struct Bend {
    /// The range of s'Hs.
    pub low: f64,
    pub high: f64,
    /// A bound on the change of any partial derivative; if estimated, in scaled variables.
    pub drift: f64,
    /// A bound on the rounding of a value.
    pub rounding: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Grounds {
    caution: f64,
    /// M for each function, in scaled variables. Infinite until the first gradient.
    pub estimates: Vector,
    /// The largest curvature seen nearby.
    seen: Vector,
    is_straight: Vec<bool>,
    has_observed: bool,
    /// The given constants as they stood when last looked at.
    relied_on: Vector,
}

impl Grounds {
    pub fn new(caution: f64, context: &Context) -> Self {
        let functions = context.iterate.f.len();
        Self {
            caution,
            estimates: Vector::from_element(functions, f64::INFINITY),
            seen: Vector::zeros(functions),
            is_straight: vec![false; functions],
            has_observed: false,
            relied_on: context.constants.smoothness.clone(),
        }
    }

    /// Then one gradient serves the whole run.
    pub fn all_are_linear(context: &Context) -> bool {
        let constants = &context.constants;
        let is_linear = |i| constants.has_given_smoothness(i) && constants.smoothness[i] == 0.0;
        (0..context.iterate.f.len()).all(is_linear)
    }

    /// Each function's bend on the segment from `from` to `from + step`.
    pub fn along(
        &self,
        from: &Vector,
        step: &Vector,
        scales: &Scales,
        context: &Context,
    ) -> Vec<Bend> {
        let proofs = context.prove(from, &context.bounds.clamp(&(from + step)));
        let (length, scaled_length) = (step.norm(), scales.scaled(step).norm());
        let bend = |i: usize| {
            let rounding = context.value_error(i);
            let (smoothness, length) = match (context.source_of_smoothness(i), &proofs) {
                (Source::Proved, Some(proofs)) => return proved(&proofs[i], step, rounding),
                (Source::Given, _) => (context.constants.smoothness[i], length),
                _ => (self.estimates[i], scaled_length),
            };
            let drift = smoothness * length;
            Bend { low: -drift * length, high: drift * length, drift, rounding }
        };
        (0..self.estimates.len()).map(bend).collect()
    }

    /// A bound on ∂²fᵢ/∂xⱼ² within a probe's length of the iterate.
    pub fn along_variable(&self, j: usize, i: usize, scales: &Scales, context: &Context) -> f64 {
        match context.source_of_smoothness(i) {
            Source::Estimated => self.estimates[i] / (scales.lengths[j] * scales.lengths[j]),
            _ => context.constants.smoothness[i],
        }
    }

    pub fn spared_share(&self, i: usize, context: &Context) -> f64 {
        let is_doubtful = context.source_of_smoothness(i) == Source::Estimated;
        if is_doubtful && !self.is_straight[i] { SPARED_SHARE } else { 0.0 }
    }

    /// Some constraint's curvature is estimated, and no step has shown any yet.
    pub fn are_untested(&self, context: &Context) -> bool {
        let is_estimated = |i| context.source_of_smoothness(i) == Source::Estimated;
        !self.has_observed && context.constraints().any(is_estimated)
    }

    /// Before any curvature has been seen, expects much. `size` is the function's slack plus its
    /// change across one scale.
    pub fn presume(&mut self, i: usize, size: f64, dimension: usize) {
        let presumed = self.caution * PRESUMPTION * size / dimension as f64;
        if self.estimates[i].is_infinite() {
            self.estimates[i] = presumed;
        } else if !self.has_observed {
            self.estimates[i] = self.estimates[i].max(presumed);
        }
    }

    /// Learns from the curvature `seen` over a step of the given scaled length.
    pub fn observe(&mut self, i: usize, seen: f64, length: f64, steepness: f64) {
        let is_straight = seen.max(self.seen[i]) < 1e-4 * steepness;
        self.seen[i] = seen.max(0.9 * self.seen[i] * libm::exp(-length));
        // A curved function may be passing a point of inflection.
        let floor = if is_straight { 0.0 } else { 0.1 * steepness };
        self.estimates[i] = self.revised(self.estimates[i], self.seen[i], is_straight).max(floor);
        self.is_straight[i] = is_straight;
        self.has_observed = true;
    }

    /// Follows what is seen upward at once, and downward slowly.
    pub fn revised(&self, estimate: f64, seen: f64, is_straight: bool) -> f64 {
        let memory = if is_straight { MEMORY_IF_STRAIGHT } else { MEMORY };
        let memory = libm::pow(memory, self.caution.sqrt().recip());
        ((1.0 + 2.0 * self.caution) * seen).max(memory * estimate)
    }

    /// After a violation that took the curvature `seen`.
    pub fn repent(&mut self, i: usize, seen: f64) {
        self.estimates[i] = 4.0 * self.estimates[i].max(seen);
        self.is_straight[i] = false;
        self.caution *= 1.5;
    }

    pub fn was_raised(&self, i: usize, context: &Context) -> bool {
        let constants = &context.constants;
        constants.has_given_smoothness(i) && constants.smoothness[i] > self.relied_on[i]
    }

    pub fn catch_up(&mut self, context: &Context) {
        self.relied_on.copy_from(&context.constants.smoothness);
    }

    /// Puts the estimates, in the user's units, where the report finds them.
    pub fn publish(&self, scales: &Scales, context: &mut Context) {
        let shortest = scales.lengths.min();
        context.constants.estimated_smoothness = &self.estimates / (shortest * shortest);
    }
}

fn proved(proof: &Enclosure, step: &Vector, modelled_rounding: f64) -> Bend {
    let square = step.norm_squared() * (1.0 + 1e-12);
    let (mut low, mut high) = (-proof.smoothness * square, proof.curvature_above * square);
    if let Some(hessian) = &proof.hessian {
        let mut form = Interval::ZERO;
        for &(j, k, entry) in hessian {
            let twice = if j == k { 1.0 } else { 2.0 };
            form += entry * Interval::point(step[j]) * Interval::point(twice * step[k]);
        }
        (low, high) = (low.max(form.lower), high.min(form.upper));
    }
    let drift = proof.smoothness * square.sqrt();
    // The proof covers the formula's arithmetic, and the model the rounding of the point itself.
    Bend { low, high, drift, rounding: proof.rounding + modelled_rounding }
}
