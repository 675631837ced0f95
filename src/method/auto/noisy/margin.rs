//! The slack to keep from a limit that drifts, (N12), so that there is time to see it come and to
//! give way.

use super::sample_set::SampleSet;
use super::tuning::*;

/// For each function. 0 where nothing drifts.
pub fn drift_margins(set: &SampleSet) -> Vec<f64> {
    let (state, centre) = (set.state, &set.data.sites[set.centre]);
    let horizon =
        (MARGIN_ROUNDS * (state.dimension() + 1) as f64 + MARGIN_SAMPLES) * state.drift.interval();
    let margin = |i: usize| match state.drift.rates[i] {
        rate if i == 0 || rate == 0.0 => 0.0,
        // Old readings no longer help to average the noise away.
        rate if state.is_curvature_bounded(i) => {
            rate * horizon + MARGIN_ERRORS * state.site_error(i, centre.number, 1)
        }
        rate => rate * horizon,
    };
    (0..centre.mean.f.len()).map(margin).collect()
}
