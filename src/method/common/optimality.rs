//! The tests behind `Stop::Converged`. Each is about the best point, which is what the user gets.

use super::Projector;
use crate::method::{Context, Notes, Stop};
use crate::problem::wording::rounded;
use crate::problem::{Sample, Vector};
use crate::safety::bound::gradient_drift;
use crate::safety::{LocalModel, State};

impl LocalModel {
    /// The η of the thesis's (3.2) for the true gradients at `sample`, at most.
    pub fn kkt_residual(&self, sample: &Sample, multipliers: &Vector, state: &State) -> f64 {
        let distance = sample.x.metric_distance(&self.at.x);
        let weights = std::iter::once(&1.0).chain(multipliers).enumerate();
        let uncertainty: f64 = (weights.filter(|(_, weight)| **weight > 0.0))
            .map(|(i, weight)| {
                weight * (self.gradient_error(i, state) + gradient_drift(i, distance, state))
            })
            .sum();
        let gradient = self.lagrangian_gradient(multipliers);
        let KktGaps { stationarity, complementarity } =
            state.kkt_gaps(gradient, sample, multipliers);
        // A bound's multiplier is as uncertain as the gradient, and its slack is below 1.
        let residual = stationarity + uncertainty;
        if residual.is_nan() { f64::INFINITY } else { residual.max(complementarity + uncertainty) }
    }

    /// For a method without constants: whether the KKT conditions hold for these gradients and the
    /// method's multipliers, to within `tolerance` of the objective's slope or of 1.
    pub fn seems_optimal(&self, tolerance: f64, context: &Context) -> bool {
        let Some(lambda) = &context.notes.multipliers else { return false };
        let mut gaps = context.kkt_gaps(self.lagrangian_gradient(lambda), &self.at, lambda);
        // A difference too small to be seen is no slope of 0.
        gaps.stationarity += self.scatter[0];
        gaps.are_within(tolerance, self.gradients.norms()[0])
    }
}

/// How far the KKT conditions are from holding, if the gradients are taken at face value.
pub struct KktGaps {
    pub stationarity: f64,
    pub complementarity: f64,
}

impl KktGaps {
    /// Within `tolerance` of the objective's `slope`, or of 1.
    pub fn are_within(&self, tolerance: f64, slope: f64) -> bool {
        let allowed = tolerance * slope.max(1.0);
        allowed.is_finite() && self.stationarity <= allowed && self.complementarity <= allowed
    }
}

impl State {
    /// `gradient` is the Lagrangian's. A bound takes whichever multiplier leaves the smaller gaps.
    pub fn kkt_gaps(&self, mut gradient: Vector, sample: &Sample, multipliers: &Vector) -> KktGaps {
        let size = |i: usize| sample.f[i].abs() + self.noise.bound(i, sample.repeats);
        let products = self.constraints().map(|i| multipliers[i - 1] * size(i));
        let mut complementarity = products.fold(0.0, f64::max);
        for (j, sign, value) in self.bounds.sides(&sample.x) {
            let multiplier = -sign * gradient[j];
            if multiplier > 0.0 && -value < 1.0 {
                gradient[j] = 0.0;
                complementarity = complementarity.max(multiplier * -value);
            }
        }
        KktGaps { stationarity: gradient.norm(), complementarity }
    }

    pub fn kkt_residual_of_best(&self, notes: &Notes) -> Option<f64> {
        match &self.model {
            Some(model) => Some(model.kkt_residual(&self.best, notes.multipliers.as_ref()?, self)),
            None => notes.kkt_residual.filter(|(id, _)| *id == self.best.id).map(|known| known.1),
        }
    }
}

impl Context<'_> {
    /// Sets the multipliers for a method that has none of its own: those of the steepest descent
    /// that the linearized constraints allow.
    pub fn fit_multipliers(&mut self, model: &LocalModel) {
        Projector::default().descend(model, 1.0, &model.half_spaces(1.0, self), self);
    }

    /// Stops if the constants prove that the multipliers and the best point are an η-KKT pair.
    pub fn stop_if_optimal(&self, model: &LocalModel, eta: f64) -> Result<(), Stop> {
        let Some(lambda) = &self.notes.multipliers else { return Ok(()) };
        if model.kkt_residual(&self.best, lambda, self) <= eta {
            let eta = rounded(eta);
            return Err(Stop::Converged(format!("The KKT conditions hold to within {eta}.")));
        }
        Ok(())
    }

    /// For a test met at the iterate, which says as much of points within `radius`. The iterate
    /// may be unsafe, or a better sample may have been passed on the way.
    pub fn settle(&self, radius: f64, finding: &str) -> Stop {
        if self.best.x.metric_distance(&self.iterate.x) <= radius {
            Stop::Converged(format!("{finding}."))
        } else {
            Stop::Stalled(format!("{finding}, but not at the best safe sample."))
        }
    }
}

impl Stop {
    pub fn no_direction() -> Self {
        Self::Stalled("The constraints leave no direction, though the KKT conditions fail.".into())
    }

    pub fn no_linear_step() -> Self {
        Self::Stalled("The linearized constraints contradict each other.".into())
    }
}
