//! How far a function can leave its tangent plane at the centre, by given or proved constants.

use std::cell::OnceCell;

use crate::language::Enclosure;
use crate::problem::Vector;
use crate::safety::curvature::quadratic_form;
use crate::safety::state::State;
use crate::subproblem::{norm, sum_of};

/// Formulas are enclosed on nested boxes, from this many scales down by halves.
const WIDEST_BOX: f64 = 2.0;
const BOXES: usize = 40;
/// Slopes are bounded on this box or the next that is free of singularities.
const SLOPE_BOX: usize = 6;

pub struct TaylorRemainder<'a> {
    state: &'a State,
    centre: Vector,
    scales: &'a Vector,
    boxes: Vec<OnceCell<Option<Vec<Enclosure>>>>,
}

impl<'a> TaylorRemainder<'a> {
    pub fn new(centre: Vector, scales: &'a Vector, state: &'a State) -> Self {
        Self { state, centre, scales, boxes: vec![OnceCell::new(); BOXES] }
    }

    fn proof(&self, i: usize, level: usize) -> Option<&Enclosure> {
        let prove = || {
            // A little wider, so that rounding takes no step out of it.
            let radii = self.scales * libm::ldexp(1.001 * WIDEST_BOX, -(level as i32));
            let below = (&self.centre - &radii).map(f64::next_down);
            let above = (&self.centre + &radii).map(f64::next_up);
            self.state.prove(&self.state.bounds.clamp(&below), &self.state.bounds.clamp(&above))
        };
        self.boxes[level].get_or_init(prove).as_ref().map(|proofs| &proofs[i])
    }

    /// The proof on the smallest box that holds the step `u`.
    fn proof_for(&self, i: usize, u: &[f64]) -> Option<&Enclosure> {
        let extent = u.iter().fold(f64::MIN_POSITIVE, |most, u| u.abs().max(most));
        let level = usize::try_from(libm::ilogb(WIDEST_BOX / extent)).ok()?;
        self.proof(i, level.min(BOXES - 1))
    }

    /// 1, and then the step to `x` in scales.
    pub fn affine_step_to(&self, x: &Vector) -> Vec<f64> {
        let step = (0..x.len()).map(|j| (x[j] - self.centre[j]) / self.scales[j]);
        std::iter::once(1.0).chain(step).collect()
    }

    fn step(&self, u: &[f64]) -> Vec<f64> {
        u.iter().zip(self.scales.as_slice()).map(|(u, scale)| u * scale).collect()
    }

    /// A bound on the size of each entry of the gradient at the centre, per scale.
    pub fn slopes(&self, i: usize) -> Vector {
        if self.state.constants.has_given_lipschitz(i) {
            return self
                .scales
                .map_with_location(|j, _, scale| self.state.constants.partial_bound(i, j) * scale);
        }
        let mut proofs = (SLOPE_BOX..BOXES).map_while(|level| self.proof(i, level));
        let Some(proof) = proofs.find(|proof| proof.smoothness.is_finite()) else {
            return self.scales * f64::INFINITY;
        };
        let mut slopes = Vector::zeros(self.scales.len());
        proof
            .gradient
            .iter()
            .for_each(|&(j, slope)| slopes[j] = slope.magnitude() * self.scales[j]);
        slopes
    }

    /// The most that function i changes over the step `u`, by a given L.
    pub fn rise(&self, i: usize, u: &[f64]) -> f64 {
        let constants = &self.state.constants;
        let is_usable = constants.has_given_lipschitz(i) && !constants.is_refuted(i);
        if !is_usable {
            return f64::INFINITY;
        }
        let step = self.step(u);
        let by_variable =
            |slopes: &Vector| sum_of(slopes.as_slice(), &step, |slope, s| slope * s.abs());
        let rise =
            constants.slopes[i].as_ref().map_or(constants.lipschitz[i] * norm(&step), by_variable);
        (1.0 + 1e-12) * rise
    }

    /// The most that function i leaves its tangent plane over the step `u`, by a given M.
    pub fn given(&self, i: usize, u: &[f64]) -> Option<f64> {
        let constants = &self.state.constants;
        let step = constants.has_given_smoothness(i).then(|| self.step(u))?;
        let form = match &constants.curvatures[i] {
            Some(diagonal) => sum_of(diagonal.as_slice(), &step, |q, s| q * s * s),
            None => constants.smoothness[i] * norm(&step) * norm(&step),
        };
        Some(form / 2.0)
    }

    /// The range of function i's computed value minus its tangent plane, after the step `u`.
    pub fn range(&self, i: usize, u: &[f64]) -> [f64; 2] {
        if let Some(most) = self.given(i, u) {
            return [-1.0, 1.0].map(|sign| sign * (1.0 + 2e-12) * most);
        }
        let Some(proof) = self.proof_for(i, u).filter(|proof| proof.smoothness.is_finite()) else {
            return [f64::NEG_INFINITY, f64::INFINITY];
        };
        let step = self.step(u);
        let half_square = (0.5 + 1e-12) * norm(&step) * norm(&step);
        let [low, high] = quadratic_form(proof, &step, 2.0 * half_square).map(|end| end / 2.0);
        let rounding = proof.rounding + 1e-12 * proof.smoothness * half_square;
        [low - rounding, high + rounding]
    }
}
