//! When to stop, (N10).

use super::Noisy;
use super::selection::Selection;
use super::tuning::*;
use crate::method::{Next, Request, Stop};
use crate::problem::wording::rounded;
use crate::safety::State;
use crate::subproblem::norm;

impl Noisy {
    /// The request, unless it is time to stop.
    pub(super) fn conclude(
        &mut self,
        selection: Selection,
        objective: f64,
        samples: usize,
        state: &State,
    ) -> Next {
        let weights = std::iter::once(&1.0).chain(&self.back_off.multipliers);
        let noise_levels = weights.enumerate().map(|(i, weight)| {
            weight * (state.noise.sigma[i] + FLOOR_ROUNDINGS * state.rounding.of(i))
        });
        let noise_level = norm(&noise_levels.collect::<Vec<f64>>());
        let fall = (self.data.sites[0].mean.f[0] - objective).abs();
        let floor = (noise_level / 2.0).max(LEAST_FLOOR * fall);
        let round = state.dimension() + 1;
        if objective < self.last_gain.0 - CLEAR_GAIN * floor {
            self.last_gain = (objective, samples);
        }
        self.quiet_since =
            (selection.predicted_reduction < floor).then(|| self.quiet_since.unwrap_or(samples));
        let is_quiet = self
            .quiet_since
            .is_some_and(|since| samples >= since + 2 * round + since / QUIET_SHARE);
        let is_idle = !state.noise.is_present() && samples > self.last_gain.1 + IDLE_ROUNDS * round;
        let (centre, track) = (&state.iterate.x, state.transform.spec.track);
        let can_stay =
            || state.constraints().all(|i| self.bound_at(centre, state)(i, 0.0)[1] <= 0.0);
        // From elsewhere, one move may not reach the points that are worth measuring.
        let is_away = state.transform.spec.has_max_step() && state.last_applied != *centre;
        match selection.request {
            Some(request) if track || !is_quiet && !is_idle => Ok(request),
            None if state.drift.is_present() && !can_stay() => Err(Stop::Overtaken),
            None if track || is_away => Ok(Request::probes(vec![centre.clone()])),
            None if self.data.sites.len() == 1 => Err(Stop::NoSafeStep),
            _ if state.noise.is_present() && self.quiet_since.is_some() => {
                Err(Stop::Stalled(format!(
                    "The noise floor is reached: what is left to gain nearby seems less than {}.",
                    rounded(floor)
                )))
            }
            _ => Err(Stop::Stalled(
                "No setting nearby that can be shown safe promises a gain.".into(),
            )),
        }
    }
}
