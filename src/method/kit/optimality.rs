//! The tests behind `Stop::Converged`. Each is about the best point, which is what the user gets.

use super::local_model::drift;
use super::{Context, LocalModel, Projector, Stop};
use crate::problem::wording::rounded;
use crate::problem::{Sample, Vector};

impl LocalModel {
    /// The η of the thesis's (3.2) for the true gradients at `sample`, at most.
    pub fn kkt_residual(&self, sample: &Sample, multipliers: &Vector, context: &Context) -> f64 {
        let distance = sample.x.metric_distance(&self.at.x);
        let weights = std::iter::once(&1.0).chain(multipliers).enumerate();
        let uncertainty: f64 = (weights.filter(|(_, weight)| **weight > 0.0))
            .map(|(i, weight)| {
                weight * (self.gradient_error(i, context) + drift(i, distance, context))
            })
            .sum();
        let (stationarity, complementarity) = self.kkt_gaps(sample, multipliers, context);
        let residual = stationarity + uncertainty;
        if residual.is_nan() { f64::INFINITY } else { residual.max(complementarity) }
    }

    /// For a method without constants: whether the KKT conditions hold for these gradients and the
    /// method's multipliers, to within `tolerance` of the objective's slope or of 1.
    pub fn seems_optimal(&self, tolerance: f64, context: &Context) -> bool {
        let Some(lambda) = &context.multipliers else { return false };
        let (stationarity, complementarity) = self.kkt_gaps(&self.at, lambda, context);
        let allowed = tolerance * self.gradients.column(0).norm().max(1.0);
        allowed.is_finite() && stationarity <= allowed && complementarity <= allowed
    }

    /// Stationarity and complementarity. A bound takes whichever multiplier leaves less of them.
    fn kkt_gaps(&self, sample: &Sample, multipliers: &Vector, context: &Context) -> (f64, f64) {
        let mut stationarity = self.lagrangian_gradient(multipliers);
        let size = |i: usize| sample.f[i].abs() + context.noise.bound(i, sample.repeats);
        let products = context.constraints().map(|i| multipliers[i - 1] * size(i));
        let mut complementarity = products.fold(0.0, f64::max);
        for (j, sign, value) in context.bounds.sides(&sample.x) {
            let multiplier = -sign * stationarity[j];
            if multiplier > 0.0 && -value < 1.0 {
                stationarity[j] = 0.0;
                complementarity = complementarity.max(multiplier * -value);
            }
        }
        (stationarity.norm(), complementarity)
    }
}

impl Context {
    /// Sets the multipliers for a method that has none of its own: those of the steepest descent
    /// that the linearized constraints allow.
    pub fn fit_multipliers(&mut self, model: &LocalModel) {
        Projector::default().descend(model, 1.0, &model.half_spaces(1.0, self), self);
    }

    /// Stops if the constants prove that the multipliers and the best point are an η-KKT pair.
    pub fn stop_if_optimal(&self, model: &LocalModel, eta: f64) -> Result<(), Stop> {
        let Some(lambda) = &self.multipliers else { return Ok(()) };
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
    pub fn no_safe_step() -> Self {
        Self::Stalled("No further step can be shown safe.".into())
    }

    pub fn no_safe_probe(context: &Context) -> Self {
        let cause = "A constraint is so close to its limit that no probe can be shown safe.";
        let remedy = " Start farther inside, or state a limit on one variable as its bound.";
        Self::Stalled(format!("{cause}{}", if context.samples == 1 { remedy } else { "" }))
    }

    pub fn no_direction() -> Self {
        Self::Stalled("The walls leave no direction, though the KKT conditions fail.".into())
    }

    pub fn no_linear_step() -> Self {
        Self::Stalled("The linearized constraints contradict each other.".into())
    }

    pub fn no_gain() -> Self {
        Self::Stalled("The steps no longer lower the objective measurably.".into())
    }
}
