//! What a fit of a limit cannot foresee on new ground, (N7): that it turns steep, or has a corner.

use super::tuning::*;

/// For one constraint without constants.
#[derive(Clone, Copy, Debug)]
pub struct Wariness {
    /// The rise over which the limit may grow e times as steep.
    e_folding: f64,
    /// What a corner may add beyond measured ground, per scale and per scale squared.
    hidden_slope: f64,
    hidden_curvature: f64,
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
    pub misses: Misses,
}

/// By how much the readings of one constraint have exceeded its forecasts.
#[derive(Clone, Copy, Debug, Default)]
pub struct Misses {
    /// The largest miss per scale of new ground, fading.
    slope: f64,
    pub count: usize,
}

impl Misses {
    /// Takes a reading that is `miss` above its forecast, `distance` beyond measured ground.
    pub fn note(&mut self, miss: f64, deviation: f64, distance: f64) {
        if miss > SURPRISE * deviation && distance > 0.0 {
            self.slope = self.slope.max(miss / distance);
            self.count += 1;
        } else {
            self.slope *= libm::exp(-MISS_FADING * distance);
        }
    }
}

impl Wariness {
    pub fn new(seen: &Behaviour, caution: f64) -> Self {
        let Behaviour { first_slack: slack, height, slope, mean_slope, .. } = *seen;
        // A limit that has hardly been felt has not shown how steep it can be.
        let unfelt = (1.0 - height / slack).max(0.0);
        let flat = FLAT_SLOPE * (slack - mean_slope).max(0.0);
        let steepening = STEEPENING * (slope - 2.0 * mean_slope).max(0.0);
        let presumed = HIDDEN_SLOPE * slack + CORNER_SHARE * slope + unfelt * (flat + steepening);
        Self {
            e_folding: (height + E_FOLDING * slack) / caution.sqrt(),
            hidden_slope: caution.sqrt() * presumed.max(MISS_SHARE * seen.misses.slope),
            hidden_curvature: caution * HIDDEN_CURVATURE * slope,
            reserve: caution.sqrt() * seen.spare_slack.min(MOST_RESERVE * slack),
        }
    }

    /// What a corner may add at this distance from measured ground.
    pub fn corner(&self, distance: f64) -> f64 {
        distance * (self.hidden_slope + self.hidden_curvature * distance)
    }

    /// The upper bound, from the fit's own `bound` and its `value` on ground `distance` away.
    pub fn widen(&self, bound: f64, value: f64, distance: f64) -> f64 {
        let rise = (bound - value).max(0.0);
        let steepening =
            self.e_folding * libm::expm1((rise / self.e_folding).min(MOST_E_FOLDS)) - rise;
        bound + steepening.max(0.0) + self.corner(distance) + self.reserve
    }
}
