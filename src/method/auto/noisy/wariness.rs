//! What a fit of a limit cannot foresee on new ground, (N7): that it turns steep, or has a corner.

use serde::{Deserialize, Serialize};

use super::ground::Gap;
use super::tuning::*;

/// For one constraint without constants.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Wariness {
    /// The rise over which the limit may grow e times as steep.
    e_folding: f64,
    /// What a corner may add beyond measured ground, per scale and per scale squared.
    hidden_slope: f64,
    hidden_curvature: f64,
    /// What it may add per scale that one variable goes beyond its safe values.
    excursion_slope: f64,
    /// The slack that no new point may use.
    reserve: f64,
}

/// How one constraint has behaved so far.
pub struct Behaviour {
    pub first_slack: f64,
    /// Of the centre above the lowest reading.
    pub height: f64,
    /// At the centre, and over all the ground covered.
    pub slope: f64,
    pub mean_slope: f64,
    /// The slack that would gain only a negligible share of the gain so far.
    pub spare_slack: f64,
    /// The standard deviation of one reading.
    pub noise: f64,
    /// All readings lie on one sloping plane, to within rounding.
    pub is_straight: bool,
    pub misses: Misses,
    /// The gain in sight, over the gain so far.
    pub share_left: f64,
    /// The samples in which every variable can be probed once.
    pub round: usize,
}

/// By how much the readings of one constraint have exceeded its forecasts.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Misses {
    /// The largest miss per scale of new ground, fading.
    slope: f64,
    pub count: usize,
    /// The readings since the last miss in which a corner would have shown clearly.
    smooth: f64,
    /// All readings since the last miss.
    pub calm: usize,
}

impl Misses {
    /// Takes a reading that is `miss` above its forecast, `distance` beyond measured ground, where
    /// a corner might have added `corner`.
    pub fn note(&mut self, miss: f64, deviation: f64, distance: f64, corner: f64) {
        if miss > SURPRISE * deviation && distance > 0.0 {
            self.slope = self.slope.max(miss / distance);
            (self.count, self.smooth, self.calm) = (self.count + 1, 0.0, 0);
        } else {
            self.calm += 1;
            self.smooth += f64::from(corner / self.doubt() > CLEAR_CORNER * deviation);
            self.slope *= libm::exp(-MISS_FADING * distance);
        }
    }

    /// Where readings glitch, so may have the misses.
    pub fn discount(&mut self) {
        self.slope *= GLITCHY_MISS_MEMORY;
    }

    /// The share of a presumed corner that is still allowed for.
    fn doubt(&self) -> f64 {
        (1.0 + self.smooth / SMOOTH_READINGS / (1.0 + MISS_GRUDGE * self.count as f64))
            .recip()
            .max(LEAST_DOUBT)
    }
}

impl Wariness {
    pub fn new(seen: &Behaviour, caution: f64) -> Self {
        let Behaviour { first_slack: slack, height, slope, mean_slope, .. } = *seen;
        // A limit that has hardly been felt has not shown how steep it can be.
        let unfelt = (1.0 - height / slack).max(0.0);
        let flat = FLAT_SLOPE * (slack - mean_slope).max(0.0);
        let steepening = STEEPENING * (slope - 2.0 * mean_slope).max(0.0);
        let corner = seen.misses.doubt() * (HIDDEN_SLOPE * slack + CORNER_SHARE * slope);
        let fading = 1.0 + (seen.misses.calm as f64 / seen.round as f64 / CALM_ROUNDS).powi(4);
        // The less is left to gain, the less risk is taken with a limit that is flat or has surprised.
        let late = 1.0 + LATE_WARINESS / (1.0 + (seen.share_left / LATE_SHARE).powi(2)) / fading;
        let presumed = corner + unfelt * (late * flat + steepening);
        // A limit that is read precisely and has never surprised can be approached closely.
        let error =
            if seen.misses.count > 0 { f64::INFINITY } else { RESERVE_DEVIATIONS * seen.noise };
        let caution = if seen.is_straight { STRAIGHT_WARINESS * caution } else { caution };
        Self {
            e_folding: (height + E_FOLDING * slack) / caution.sqrt(),
            hidden_slope: caution.sqrt() * presumed.max(late * MISS_SHARE * seen.misses.slope),
            hidden_curvature: caution * seen.misses.doubt() * HIDDEN_CURVATURE * slope,
            excursion_slope: caution.sqrt()
                * (EXCURSION_SHARE * slope / fading).max(EXCURSION_MISS * seen.misses.slope),
            reserve: caution.sqrt() * seen.spare_slack.min(MOST_RESERVE * slack).min(error)
                / fading,
        }
    }

    /// What a corner may add at this distance from measured ground.
    pub fn corner(&self, distance: f64) -> f64 {
        distance * (self.hidden_slope + self.hidden_curvature * distance)
    }

    /// The same, and what more where a variable breaks its record: that is how a part of a limit that
    /// has been hidden comes to the fore.
    pub fn allowance(&self, gap: Gap) -> f64 {
        self.corner(gap.distance) + self.excursion_slope * gap.excursion
    }

    /// No more than `widen` gives, and quicker.
    pub fn widen_at_least(&self, bound: f64, gap: Gap) -> f64 {
        bound + self.allowance(gap) + self.reserve
    }

    /// The upper bound, from the fit's own `bound` and its `value` on the nearest ground.
    pub fn widen(&self, bound: f64, value: f64, gap: Gap) -> f64 {
        let rise = (bound - value).max(0.0);
        let steepening =
            self.e_folding * libm::expm1((rise / self.e_folding).min(MOST_E_FOLDS)) - rise;
        bound + steepening.max(0.0) + self.allowance(gap) + self.reserve
    }
}
