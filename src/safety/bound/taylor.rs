//! The bound of the papers' methods: a ball by L around the iterate, and Taylor's theorem around a
//! `LocalModel`.

use super::Bound;
use crate::problem::{Sample, Vector, positive_root};
use crate::safety::local_model::LocalModel;
use crate::safety::state::State;

impl LocalModel {
    /// eᵢ, a bound on |Dᵢ - ∇fᵢ|: (3.6), plus the errors in the values.
    pub fn gradient_error(&self, i: usize, state: &State) -> f64 {
        gradient_drift(i, self.span / 2.0, state) + self.scatter[i]
    }

    /// The largest t such that every point up to `x + t * direction` is certainly safe.
    pub fn certified_step(&self, direction: &Vector, state: &State) -> f64 {
        let length = direction.norm();
        let limit = |i: usize| {
            let slack = state.slack(&self.at, i);
            if slack == 0.0 {
                // Within its error the value may be above 0, so not even a way inward is sure.
                return 0.0;
            }
            let slope = self.gradients.column(i).dot(direction);
            let slope = slope + self.gradient_error(i, state) * length;
            let curvature = state.constants.smoothness[i] * length * length / 2.0;
            let by_lipschitz = slack / (state.constants.lipschitz[i] * length);
            positive_root(curvature, slope, slack).max(by_lipschitz)
        };
        state.constraints().map(limit).fold(state.reach / length, f64::min)
    }

    /// `x + step` within the bounds, drawn back toward x until it is certainly safe.
    /// None if no move survives.
    pub fn certified_point(&self, step: &Vector, state: &State) -> Option<Vector> {
        let mut fraction = self.certified_step(step, state).min(1.0);
        for attempt in 0..40 {
            let point = state.bounds.clamp(&(&self.at.x + fraction * step));
            // Rounding and bounds have changed the step, so certify the one actually taken.
            let taken = &point - &self.at.x;
            if !(taken.norm() > 0.0 && step.norm().is_finite()) {
                return None;
            }
            let bound = state.taylor_bound(&point, Some(self));
            let is_clear = |i: usize| {
                let level = -state.rounding_for_proof(i);
                bound(i, level)[1] <= level
            };
            if taken.norm() <= state.reach && state.constraints().all(is_clear) {
                return Some(point);
            }
            fraction *= 1.0 - libm::ldexp(1.0, 3 * attempt - 30).min(0.5);
        }
        None
    }

    /// Like `certified_point`, but no farther than `share` of the safe ray, so that slack remains.
    pub fn cautious_point(&self, step: &Vector, share: f64, state: &State) -> Option<Vector> {
        let inside = state.bounds.clamp(&(&self.at.x + step)) - &self.at.x;
        let fraction = share * self.certified_step(&inside, state);
        if fraction >= 1.0 {
            self.certified_point(step, state)
        } else {
            self.certified_point(&(fraction * inside), state)
        }
    }
}

/// How much gradient i can change over `distance`. Over none it cannot, even if M is unknown.
pub fn gradient_drift(i: usize, distance: f64, state: &State) -> f64 {
    if distance > 0.0 { state.constants.smoothness_or_estimate(i) * distance } else { 0.0 }
}

impl State {
    /// The ranges that the constants allow at `x`, by the iterate and by `model`.
    pub fn taylor_bound<'a>(&'a self, x: &Vector, model: Option<&'a LocalModel>) -> Bound<'a> {
        let around = |centre: f64, radius: f64| [centre - radius, centre + radius];
        let error = |at: &Sample, i: usize| {
            self.noise.bound(i, at.repeats) + self.rounding_for_proof(i) + self.drift.since(i, at)
        };
        let (distance, is_proved) = (x.metric_distance(&self.iterate.x), self.is_in_proof_box(x));
        let model = model.map(|model| {
            let step = x - &model.at.x;
            (model, step.norm(), step, is_proved && self.is_in_proof_box(&model.at.x))
        });
        Box::new(move |i, enough| {
            let lipschitz =
                if is_proved { self.constants.lipschitz[i] } else { self.given_lipschitz(i) };
            let rise = if distance == 0.0 { 0.0 } else { lipschitz * distance };
            let [low, high] = around(self.iterate.f[i], error(&self.iterate, i) + rise);
            match &model {
                Some((model, length, step, is_proved))
                    if high > enough && (*is_proved || self.constants.has_given_smoothness(i)) =>
                {
                    let slope_error =
                        model.gradient_error(i, self) + self.constants.smoothness[i] * length / 2.0;
                    let [floor, ceiling] = around(
                        model.at.f[i] + model.gradients.column(i).dot(step),
                        error(&model.at, i) + slope_error * length,
                    );
                    [low.max(floor), high.min(ceiling)]
                }
                _ => [low, high],
            }
        })
    }
}
