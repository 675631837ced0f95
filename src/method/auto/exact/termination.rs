//! When to stop, (E11), and what to learn from a second-order check that says not to.

use super::models::Models;
use super::second_order::{Measured, SecondOrderCheck};
use super::tuning::*;
use crate::problem::{Matrix, Vector, positive_root};
use crate::safety::State;

/// The way from the iterate to the optimum of a model, and what it would gain.
pub struct Remainder {
    pub step: Vector,
    pub gain: f64,
    /// How much the objective varies: what it has fallen, or what a scale does to it.
    pub variation: f64,
    /// A variable along which nothing could be seen, though much may be hidden in rounding.
    pub unseen: Option<usize>,
}

impl Models {
    /// By the quadratic model.
    pub fn remainder(&self, step: Vector, gain: f64, state: &State) -> Remainder {
        let variation = (self.start_objective - state.iterate.f[0]).max(self.gradient_norm(0));
        Remainder { step, gain, variation, unseen: None }
    }

    /// By the differences of the check.
    pub fn measured_remainder(
        &self,
        check: &SecondOrderCheck,
        tolerance: f64,
        state: &State,
    ) -> Remainder {
        let passed_over = state.iterate.f[0] - state.best.f[0];
        let mut left = self.remainder(Vector::zeros(state.dimension()), 0.0, state);
        for edge in &check.directions.held {
            left.step.axpy(-edge.distance, &edge.step, 1.0);
            left.gain += edge.distance * edge.rise;
        }
        for along in &check.measured {
            let (t, gain) = along.newton_step();
            left.step.axpy(t, &along.direction.step, 1.0);
            left.gain += gain;
            let length = self.scaling.scaled(&along.direction.step).amax();
            left.variation = left.variation.max(along.curvature / (length * length));
        }
        // A probe may come nearer to a limit than an iterate does.
        let spared = |i: usize| check.directions.multipliers[i] * -state.iterate.f[i];
        left.gain = left.gain.max(passed_over - state.constraints().map(spared).sum::<f64>());
        let hidden = CLEARLY_VISIBLE * self.lagrangian_error(&self.multipliers, state);
        let allowed =
            left.allowed_gain(tolerance).max(hidden.min(MOST_HIDDEN * left.variation.max(1.0)));
        let hides_much = |along: &&Measured| {
            along.is_unsettled()
                || along.is_flat()
                    && along.error
                        > allowed * self.scaling.share_of_widest(&along.direction.step, state)
        };
        left.unseen = check.measured.iter().find(hides_much).map(|along| along.direction.variable);
        left
    }

    /// Whether every variable is within `tolerance` on its own scale, and so is the objective, or
    /// else rounding would hide the gain.
    pub fn is_negligible(&self, left: &Remainder, tolerance: f64, state: &State) -> bool {
        let is_short =
            left.step.component_div(&self.scaling.own(state)).amax() <= STEP_TOLERANCE * tolerance;
        let is_hidden = left.gain <= FRUITFUL * self.lagrangian_error(&self.multipliers, state);
        left.unseen.is_none()
            && (is_hidden || is_short && left.gain <= left.allowed_gain(tolerance))
    }

    /// The looser test that will do once not even the measured Newton step gains anything.
    pub fn is_acceptable(&self, left: &Remainder, tolerance: f64, state: &State) -> bool {
        let is_short = left.step.component_div(&self.scaling.own(state)).amax()
            <= ACCEPTABLE_STEP.max(STEP_TOLERANCE * tolerance);
        let size = state.iterate.f[0].abs().clamp(1.0, LARGE_OBJECTIVE);
        let is_small = left.gain <= ACCEPTABLE_GAIN * left.variation.min(size);
        let is_hidden = left.gain
            <= FRUITFUL * CLEARLY_VISIBLE * self.lagrangian_error(&self.multipliers, state);
        left.unseen.is_none() && (is_hidden || is_short && is_small)
    }

    /// Puts the check's slopes and curvatures into the model.
    pub fn learn_from(&mut self, check: &SecondOrderCheck, left: &Remainder, state: &State) {
        let seen = || check.measured.iter().filter(|along| along.direction.step.amax() > 0.0);
        let held = check.directions.held.iter().map(|edge| edge.step.clone());
        let steps: Vec<Vector> =
            seen().map(|along| along.direction.step.clone()).chain(held).collect();
        let size = state.dimension();
        // Column k measures how much of direction k a step has.
        let mut duals = Matrix::identity(size, size);
        if steps.len() == size
            && Matrix::from_fn(size, size, |k, j| steps[k][j]).lu().solve_mut(&mut duals)
        {
            let lagrangian = &self.gradients.best * &check.directions.multipliers;
            let mut hessian = Matrix::zeros(size, size);
            for (along, dual) in seen().zip(duals.column_iter()) {
                let miss = along.slope - lagrangian.dot(&along.direction.step);
                self.gradients.best.column_mut(0).axpy(miss, &dual, 1.0);
                hessian.ger(along.curvature.max(along.error), &dual, &dual, 1.0);
            }
            // At this curvature a held edge's slope would carry a step one scale past its limit.
            for (edge, dual) in
                check.directions.held.iter().zip(duals.column_iter().skip(seen().count()))
            {
                hessian.ger(edge.rise, &dual, &dual, 1.0);
            }
            self.last_step = None;
            self.secants.begin_from(check.is_paired.then_some(hessian));
        }
        self.trust_radius =
            (2.0 * self.scaling.scaled(&left.step).amax()).clamp(CHECK_LENGTH, SAME_ORDER);
    }

    /// Mends the scales that the check shows wrong. True if one was so much too long that the
    /// gradients, and so the check, cannot be trusted.
    pub fn rescale(&mut self, check: &SecondOrderCheck, left: &Remainder, state: &State) -> bool {
        let multipliers = &check.directions.multipliers;
        let magnitude: f64 =
            (0..multipliers.len()).map(|i| multipliers[i] * state.rounding.magnitude(i)).sum();
        let slopes = self.gradients.best.abs() * multipliers;
        let mut curvatures = Vector::zeros(slopes.len());
        for Measured { direction, curvature, .. } in
            check.measured.iter().filter(|along| !along.is_flat())
        {
            let j = direction.variable;
            let scaled = self.scaling.scaled(&direction.step);
            // Otherwise the curvature is that of the variables that moved with it.
            if scaled[j].abs() >= LEAST_CONJUGATE_SHARE * scaled.amax() {
                curvatures[j] = curvature.max(0.0) / (direction.step[j] * direction.step[j]);
            }
        }
        let before = self.scaling.lengths.clone();
        for j in 0..slopes.len() {
            if left.unseen == Some(j) || left.step[j].abs() > SAME_ORDER * before[j] {
                self.scaling.widen(j, state);
            } else if curvatures[j].is_finite() {
                // Over this length the variable changes the Lagrangian by the size of its terms.
                let length = positive_root(curvatures[j] / 2.0, slopes[j], magnitude);
                self.scaling.narrow(j, length, state);
            }
        }
        if self.scaling.lengths != before {
            let growth = self.scaling.lengths.component_div(&before).max();
            self.curvature_bounds.estimates *= growth * growth;
            self.sizes = Vector::from_fn(self.sizes.len(), |i, _| self.gradient_norm(i));
        }
        let is_void = before.component_div(&self.scaling.lengths).max() > SAME_ORDER * SAME_ORDER;
        if is_void && !state.has_derivatives {
            self.gradients.mark_stale();
            self.forget_curvature();
            self.trust_radius = 1.0;
        }
        is_void
    }
}

impl Remainder {
    /// Relative for an objective that varies little, and absolute for one that varies much: a huge
    /// fall so far excuses nothing that is left.
    fn allowed_gain(&self, tolerance: f64) -> f64 {
        GAIN_TOLERANCE * tolerance * self.variation.min(1.0)
    }
}
