//! How each limit has behaved so far, from which its wariness follows.

use super::Noisy;
use super::data_set::Site;
use super::fit::Fit;
use super::ground::{Departure, Gap};
use super::neighbourhood::step;
use super::tuning::*;
use super::wariness::{Behaviour, Wariness};
use crate::problem::Sample;
use crate::safety::State;
use crate::subproblem::norm;

impl Noisy {
    pub(super) fn compare_with_forecast(&mut self, reading: &Sample, state: &State) {
        if self.fits.is_empty() {
            return;
        }
        let set = self.sample_set(state);
        let u = set.step_to(&reading.x);
        let Departure { mut at, gap: Gap { distance, .. }, .. } =
            set.near.ground.departure(u.as_slice());
        let variances: Vec<f64> = (0..self.fits.len()).map(|i| set.variance(i, 1)).collect();
        for i in state.constraints().filter(|&i| !state.is_known(i)) {
            if self.screening.is_glitchy() {
                self.misses[i].discount();
            }
            self.misses[i].note(
                reading.f[i] - self.fits[i].mean(&mut at),
                norm(&[self.fits[i].deviation(&mut at), variances[i].sqrt()]),
                distance,
                self.wariness.get(i).map_or(0.0, |wariness| wariness.corner(distance)),
            );
        }
    }

    pub(super) fn assess(&self, fits: &[Fit], state: &State) -> Vec<Wariness> {
        let set = self.sample_set(state);
        let (start, multipliers) = (&self.data.sites[0].mean, &self.back_off.multipliers);
        let binding = multipliers.iter().filter(|multiplier| **multiplier > 0.0).count();
        let gain = (start.f[0] - fits[0].plane()[0]).max(0.0);
        let spare_gain = SPARE_GAIN * gain / binding.max(1) as f64;
        let distance = |site: &Site| step(&start.x, &site.mean.x, &self.scales.lengths).norm();
        let extent = self.data.sites.iter().map(distance).fold(f64::MIN_POSITIVE, f64::max);
        let is_hindered = state.drift.is_present() || state.transform.spec.has_max_step();
        let caution = self.caution * if is_hindered { HINDERED_CAUTION } else { 1.0 };
        let assess = |(i, fit): (usize, &Fit)| {
            let lowest = self.data.sites.iter().map(|site| site.mean.f[i]).fold(0.0, f64::min);
            let multiplier =
                i.checked_sub(1).and_then(|k| multipliers.get(k)).copied().unwrap_or(0.0);
            let spare = if multiplier > 0.0 { spare_gain / multiplier } else { f64::INFINITY };
            let highest = self.data.sites.iter().map(|site| site.mean.f[i]).fold(lowest, f64::max);
            let seen = Behaviour {
                first_slack: start.f[i].abs(),
                height: (fit.plane()[0] - lowest).max(0.0),
                slope: norm(fit.gradient()),
                mean_slope: (highest - lowest) / extent,
                spare_slack: spare,
                noise: set.variance(i, 1).sqrt(),
                is_straight: set.is_planar(i, fit),
                misses: self.misses[i],
                share_left: if self.gain_in_sight > 0.0 {
                    self.gain_in_sight / gain
                } else {
                    f64::INFINITY
                },
                round: state.dimension() + 1,
            };
            Wariness::new(&seen, caution)
        };
        fits.iter().enumerate().map(assess).collect()
    }
}
