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
    /// The standard deviation of one reading.
    pub noise: f64,
    /// All readings lie on one sloping plane, to within rounding.
    pub is_straight: bool,
    pub misses: Misses,
}

/// By how much the readings of one constraint have exceeded its forecasts.
#[derive(Clone, Copy, Debug, Default)]
pub struct Misses {
    /// The largest miss per scale of new ground, fading.
    slope: f64,
    pub count: usize,
    /// The readings since the last miss in which a corner would have shown clearly.
    smooth: f64,
}

impl Misses {
    /// Takes a reading that is `miss` above its forecast, `distance` beyond measured ground, where
    /// a corner might have added `corner`.
    pub fn note(&mut self, miss: f64, deviation: f64, distance: f64, corner: f64) {
        if miss > SURPRISE * deviation && distance > 0.0 {
            self.slope = self.slope.max(miss / distance);
            (self.count, self.smooth) = (self.count + 1, 0.0);
        } else {
            self.smooth += f64::from(corner / self.doubt() > CLEAR_CORNER * deviation);
            self.slope *= libm::exp(-MISS_FADING * distance);
        }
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
        let presumed = corner + unfelt * (flat + steepening);
        // A limit that is read precisely and has never surprised can be approached closely.
        let error =
            if seen.misses.count > 0 { f64::INFINITY } else { RESERVE_DEVIATIONS * seen.noise };
        let caution = if seen.is_straight { STRAIGHT_WARINESS * caution } else { caution };
        Self {
            e_folding: (height + E_FOLDING * slack) / caution.sqrt(),
            hidden_slope: caution.sqrt() * presumed.max(MISS_SHARE * seen.misses.slope),
            hidden_curvature: caution * seen.misses.doubt() * HIDDEN_CURVATURE * slope,
            reserve: caution.sqrt() * seen.spare_slack.min(MOST_RESERVE * slack).min(error),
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
