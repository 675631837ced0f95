//! How far the iterate is from a KKT point, in a measure that no choice of units changes.

use super::models::Models;
use super::tuning::*;
use crate::method::Stop;
use crate::problem::{Sample, wording::rounded};
use crate::safety::State;

/// A variable this many scales from a bound may take a multiplier from it.
const NEAR_BOUND: f64 = 1e-6;
/// A variable that a bound holds may be far steeper than those still to settle, and would excuse
/// them all. So only this share of its slope counts.
const HELD_SHARE: f64 = 1e-3;

impl Models {
    /// The larger of stationarity and complementarity, relative to how much the objective varies.
    pub fn kkt_residual(&self, state: &State) -> f64 {
        let (at, scaling) = (&state.iterate, &self.scaling.lengths);
        let mut stationarity = (&self.gradients.best * &self.multipliers).component_mul(scaling);
        let mut gap: f64 = state.constraints().map(|i| self.multipliers[i] * -at.f[i]).sum();
        let mut slopes = self.gradients.best.column(0).component_mul(scaling);
        for (j, sign, value) in state.bounds.sides(&at.x) {
            if sign * stationarity[j] < 0.0 && -value <= NEAR_BOUND * scaling[j] {
                gap += stationarity[j].abs() * -value / scaling[j];
                stationarity[j] = 0.0;
                slopes[j] *= HELD_SHARE;
            }
        }

        // Where the gradient vanishes, the curvature says how much the objective varies.
        let slope = slopes.amax();
        let fall = self.start_objective - at.f[0];
        let size = slope.max(self.curvature.min((fall * self.curvature).sqrt()));
        let size = if fall > 0.0 { size } else { size.max(self.curvature) };
        if size == 0.0 {
            return 0.0;
        }
        // A forward difference is off by this much even at the optimum.
        let truncation = (2.0 * self.lagrangian_curvature * self.probe_length).min(1e-3 * size);
        let stationarity = (stationarity.amax() - truncation).max(0.0);
        let stake = if fall > 0.0 { fall.min(size).max(1e-2 * size) } else { size };
        ((stationarity + self.rounding(state)) / size).max(100.0 * gap / stake)
    }

    /// A variable whose scale is far too short looks stationary wherever it is. So one whose slope
    /// has hardly fallen since the start gets a longer scale. True if there was such a variable.
    pub fn widen_cramped_scales(&mut self, state: &State) -> bool {
        let slopes = state.free_part(&self.gradients.best * &self.multipliers);
        let mut has_widened = false;
        for (j, slope) in slopes.abs().iter().enumerate() {
            let margin =
                2.0 * self.lagrangian_curvature * self.probe_length + 8.0 * self.rounding(state);
            let is_sure = slope * self.scaling.lengths[j] > margin;
            if is_sure && *slope > 0.1 * self.peak_slopes[j] && self.peak_slopes[j] > 0.0 {
                has_widened |= self.scaling.widen(j, state);
            }
        }
        if has_widened {
            self.curvature_bounds.estimates *= SAME_ORDER * SAME_ORDER;
        }
        has_widened
    }

    /// The end of a run whose `repeat` of the iterate differs from it by enough to spoil a probe.
    pub fn unstated_noise(&self, repeat: &Sample, state: &State) -> Option<Stop> {
        let differences = (&repeat.f - &state.iterate.f).abs();
        let harmless =
            |i: usize| (1e3 * state.value_error(i)).max(1e-4 * self.probe_length * self.sizes[i]);
        (0..differences.len()).any(|i| differences[i] > harmless(i)).then(|| {
            Stop::Stalled(format!(
                "Two measurements at one point differ by {}. Give their standard deviation as \"noise\".",
                rounded(differences.max())
            ))
        })
    }

    /// What rounding may hide in the objective's slope, given the probes that it was measured by.
    fn rounding(&self, state: &State) -> f64 {
        if state.has_derivatives { 0.0 } else { state.value_error(0) / self.probe_length / 4.0 }
    }
}
