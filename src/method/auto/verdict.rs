//! How far the iterate is from a KKT point, in a measure that no choice of units changes.

use super::knowledge::Knowledge;
use super::scales::LEEWAY;
use crate::method::kit::{Context, Stop};
use crate::problem::{Sample, wording::rounded};

/// A variable this many scales from a bound may take a multiplier from it.
const NEAR_BOUND: f64 = 1e-6;
/// A variable that a bound holds may be far steeper than those still to settle, and would excuse
/// them all. So only this share of its slope counts.
const HELD_SHARE: f64 = 1e-3;

impl Knowledge {
    /// The larger of stationarity and complementarity, relative to how much the objective varies.
    pub fn kkt_residual(&self, context: &Context) -> f64 {
        let (at, scales) = (&context.iterate, &self.scales.lengths);
        let mut stationarity = (&self.slopes.best * &self.weights).component_mul(scales);
        let mut gap: f64 = context.constraints().map(|i| self.weights[i] * -at.f[i]).sum();
        let mut slopes = self.slopes.best.column(0).component_mul(scales);
        for (j, sign, value) in context.bounds.sides(&at.x) {
            if sign * stationarity[j] < 0.0 && -value <= NEAR_BOUND * scales[j] {
                gap += stationarity[j].abs() * -value / scales[j];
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
        ((stationarity + self.blur(context)) / size).max(100.0 * gap / stake)
    }

    /// A variable whose scale is far too short looks stationary wherever it is. So one whose slope
    /// has hardly fallen since the start gets a longer scale. True if there was such a variable.
    pub fn widen_cramped_scales(&mut self, context: &Context) -> bool {
        let slopes = context.free_part(&self.slopes.best * &self.weights);
        let mut has_widened = false;
        for (j, slope) in slopes.abs().iter().enumerate() {
            let doubt =
                2.0 * self.lagrangian_curvature * self.probe_length + 8.0 * self.blur(context);
            let is_sure = slope * self.scales.lengths[j] > doubt;
            if is_sure && *slope > 0.1 * self.peak_slopes[j] && self.peak_slopes[j] > 0.0 {
                has_widened |= self.scales.widen(j, context);
            }
        }
        if has_widened {
            self.grounds.estimates *= LEEWAY * LEEWAY;
        }
        has_widened
    }

    /// The end of a run whose `repeat` of the iterate differs from it by enough to spoil a probe.
    pub fn unstated_noise(&self, repeat: &Sample, context: &Context) -> Option<Stop> {
        let differences = (&repeat.f - &context.iterate.f).abs();
        let harmless =
            |i: usize| (1e3 * context.value_error(i)).max(1e-4 * self.probe_length * self.sizes[i]);
        (0..differences.len()).any(|i| differences[i] > harmless(i)).then(|| {
            Stop::Stalled(format!(
                "Two measurements at one point differ by {}. Give their standard deviation as \"noise\".",
                rounded(differences.max())
            ))
        })
    }

    /// What rounding may hide in the objective's slope, given the probes that it was measured by.
    fn blur(&self, context: &Context) -> f64 {
        if context.has_derivatives { 0.0 } else { context.value_error(0) / self.probe_length / 4.0 }
    }
}
