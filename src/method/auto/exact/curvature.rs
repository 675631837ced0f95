//! How much each function may bend: by the given constants, by proof, or by the estimates (E5) and (E6).

use super::scaling::Scaling;
use super::tuning::*;
use crate::method::Context;
use crate::problem::Vector;
use crate::safety::{DirectionalCurvature, Source, State};

#[derive(Clone, Debug)]
pub struct CurvatureBounds {
    caution: f64,
    /// M for each function, in scaled variables. Infinite until the first gradient.
    pub estimates: Vector,
    /// The largest curvature seen nearby.
    seen: Vector,
    is_straight: Vec<bool>,
    has_observed: bool,
    /// For each function: the slope that a corner may add, per scale, and the part of it that was seen.
    pub hidden_slopes: Vector,
    pub seen_corners: Vector,
    /// Its lowest value at any iterate, and its value at the start.
    lowest: Vector,
    /// How often its gradient has jumped.
    jumps: Vec<usize>,
    first: Vector,
    /// The given constants as they stood when last looked at.
    relied_on: Vector,
}

impl CurvatureBounds {
    pub fn new(caution: f64, state: &State) -> Self {
        let functions = state.iterate.f.len();
        Self {
            caution,
            estimates: Vector::from_element(functions, f64::INFINITY),
            seen: Vector::zeros(functions),
            is_straight: vec![false; functions],
            has_observed: false,
            hidden_slopes: Vector::zeros(functions),
            seen_corners: Vector::zeros(functions),
            jumps: vec![0; functions],
            lowest: state.iterate.f.clone(),
            first: state.iterate.f.clone(),
            relied_on: state.constants.smoothness.clone(),
        }
    }

    /// Then one gradient serves the whole run.
    pub fn all_are_linear(state: &State) -> bool {
        let constants = &state.constants;
        let is_linear = |i| constants.has_given_smoothness(i) && constants.smoothness[i] == 0.0;
        (0..state.iterate.f.len()).all(is_linear)
    }

    /// Each function on the segment from `from` to `from + step`.
    pub fn along(
        &self,
        from: &Vector,
        step: &Vector,
        scaling: &Scaling,
        state: &State,
    ) -> Vec<DirectionalCurvature> {
        state.curvatures_along(from, step, (&self.estimates, &scaling.lengths))
    }

    /// A bound on ∂²fᵢ/∂xⱼ² within a probe's length of the iterate.
    pub fn along_variable(&self, j: usize, i: usize, scaling: &Scaling, state: &State) -> f64 {
        match state.source_of_smoothness(i) {
            Source::Estimated => self.estimates[i] / (scaling.lengths[j] * scaling.lengths[j]),
            _ => state.constants.smoothness[i],
        }
    }

    pub fn spared_share(&self, i: usize, state: &State) -> f64 {
        let is_doubtful = state.source_of_smoothness(i) == Source::Estimated;
        if is_doubtful && !self.is_straight[i] { SPARED_SHARE } else { 0.0 }
    }

    /// Some constraint's curvature is estimated, and no step has shown any yet.
    pub fn are_untested(&self, state: &State) -> bool {
        let is_estimated = |i| state.source_of_smoothness(i) == Source::Estimated;
        !self.has_observed && state.constraints().any(is_estimated)
    }

    /// Before any curvature has been seen, expects much. `size` is the function's slack plus its
    /// change across one scale.
    pub fn set_prior(&mut self, i: usize, size: f64, dimension: usize) {
        let presumed = self.caution * CURVATURE_PRIOR * size / dimension as f64;
        if self.estimates[i].is_infinite() {
            self.estimates[i] = presumed;
        } else if !self.has_observed {
            self.estimates[i] = self.estimates[i].max(presumed);
        }
    }

    /// Learns from the curvature `seen` over a step of the given scaled length.
    pub fn observe(&mut self, i: usize, seen: f64, length: f64, gradient_norm: f64) {
        self.seen_corners[i] *= if self.jumps[i] > 0 { LASTING_CORNER } else { CORNER_MEMORY };
        if self.has_observed && seen > CORNER_SURPRISE * self.estimates[i] {
            self.seen_corners[i] = self.seen_corners[i].max(seen * length);
            // A smooth function has no such jump of its gradient within a short step.
            let is_jump = seen * length > CORNER_JUMP * gradient_norm && length < CORNER_LENGTH;
            self.jumps[i] += usize::from(is_jump);
        }
        let is_straight = seen.max(self.seen[i]) < STRAIGHT * gradient_norm;
        self.seen[i] = seen.max(SEEN_MEMORY * self.seen[i] * libm::exp(-length));
        // A curved function may be passing a point of inflection.
        let floor = if is_straight { 0.0 } else { LEAST_CURVATURE * gradient_norm };
        self.estimates[i] = self.revised(self.estimates[i], self.seen[i], is_straight).max(floor);
        self.is_straight[i] = is_straight;
        self.has_observed = true;
    }

    /// Follows what is seen upward at once, and downward slowly.
    pub fn revised(&self, estimate: f64, seen: f64, is_straight: bool) -> f64 {
        let memory = if is_straight { MEMORY_IF_STRAIGHT } else { MEMORY_IF_CURVED };
        let memory = libm::pow(memory, self.caution.sqrt().recip());
        ((1.0 + CURVATURE_MARGIN * self.caution) * seen).max(memory * estimate)
    }

    /// (E6). `share_left` is the gain in sight over the gain so far, and `norms` are the gradients'.
    pub fn assess(&mut self, share_left: f64, norms: &Vector, state: &State) {
        self.lowest = self.lowest.inf(&state.iterate.f);
        let fading = libm::pow((share_left / FADING_GAIN).min(1.0), FADING_POWER);
        for i in state.constraints().filter(|&i| state.source_of_smoothness(i) == Source::Estimated)
        {
            let straight = if self.is_straight[i] && norms[i] > 0.0 { 0.0 } else { 1.0 };
            let flat = FLAT_SLOPE * (-state.iterate.f[i] - norms[i]).max(0.0);
            let presumed = straight * (flat + fading * HIDDEN_SLOPE * self.first[i].abs());
            self.hidden_slopes[i] =
                (self.caution * presumed).max(CORNER_RESERVE * self.seen_corners[i]);
        }
    }

    /// How much of `slack` a function at `value` may be foreseen to use, if it may turn steep.
    pub fn spendable(&self, i: usize, slack: f64, value: f64, state: &State) -> f64 {
        if state.source_of_smoothness(i) != Source::Estimated || self.is_straight[i] {
            return slack;
        }
        let e_folding = ((value - self.lowest[i]).max(0.0) + E_FOLDING * self.first[i].abs())
            / self.caution.sqrt();
        slack.min(e_folding * libm::log1p(slack / e_folding))
    }

    /// After a violation that took the curvature `seen`.
    pub fn inflate(&mut self, i: usize, seen: f64) {
        self.estimates[i] = INFLATION * self.estimates[i].max(seen);
        self.is_straight[i] = false;
        self.caution *= CAUTION_GROWTH;
    }

    pub fn was_raised(&self, i: usize, state: &State) -> bool {
        let constants = &state.constants;
        constants.has_given_smoothness(i) && constants.smoothness[i] > self.relied_on[i]
    }

    pub fn catch_up(&mut self, state: &State) {
        self.relied_on.copy_from(&state.constants.smoothness);
    }

    /// Puts the estimates, in the user's units, where the report finds them.
    pub fn publish(&self, scaling: &Scaling, context: &mut Context) {
        for i in context.constraints().filter(|&i| self.jumps[i] >= CORNER_JUMPS) {
            context.report_corner(i);
        }
        let shortest = scaling.lengths.min();
        context.report_smoothness(&self.estimates / (shortest * shortest));
    }
}
