//! What the readings say about the neighbourhood of the centre, and what is safe there.
//!
//! Fits guide the search. Where a constraint has constants, safety rests on the set-membership bound
//! alone; where it has none, on its fit's upper confidence bound (N6).

use std::cell::OnceCell;

use super::back_off::BackOff;
use super::features::{Features, Terms};
use super::fit::Fit;
use super::ground::Departure;
use super::margin::drift_margins;
use super::sample_set::SampleSet;
use super::tuning::*;
use super::wariness::Wariness;
use crate::problem::Vector;
use crate::safety::Source;
use crate::safety::bound::{SetMembership, Site};
use crate::subproblem::norm;

pub struct Surrogate<'a> {
    pub set: SampleSet<'a>,
    pub fits: &'a [Fit],
    pub proof: SetMembership<'a>,
    /// How many standard deviations a fit is trusted to.
    pub confidence: f64,
    /// For each function. Empty until the back-offs are known.
    pub wariness: &'a [Wariness],
    /// For each function, the slack that drift calls for.
    pub margins: Vec<f64>,
    /// The constraints by which points are sought, in order. The remote ones are checked only at the
    /// points chosen, and join these if they bar one.
    pub working_set: Vec<usize>,
    /// Those of each fit.
    spreads: Vec<OnceCell<Vec<f64>>>,
    /// Its mean and standard deviation at each member of the set.
    objective_at_sites: OnceCell<Vec<(f64, f64)>>,
}

impl<'a> Surrogate<'a> {
    pub fn new(set: SampleSet<'a>, fits: &'a [Fit], wariness: &'a [Wariness]) -> Self {
        let site = |&(k, _): &(usize, Vector)| Site {
            k: set.data.sites[k].number,
            mean: &set.data.sites[k].mean,
        };
        let sites: Vec<Site> = set.near.members.iter().map(site).collect();
        let proof = SetMembership::new(sites, set.scales, |i| norm(fits[i].plane()), set.state);
        let confidence =
            CONFIDENCE_SHARE * (2.0 * libm::log(CLOSE_CALLS / set.state.noise.risk())).sqrt();
        let is_near = |&i: &usize| fits[i].hyperparameters.terms != Terms::Linear;
        let working_set = (1..fits.len()).filter(is_near).collect();
        Self {
            working_set,
            margins: drift_margins(&set),
            set,
            fits,
            proof,
            confidence,
            wariness,
            spreads: vec![OnceCell::new(); fits.len()],
            objective_at_sites: OnceCell::new(),
        }
    }

    pub fn constraints(&self) -> std::ops::Range<usize> {
        1..self.fits.len()
    }

    /// Fills in the `bounds` at `x` outside the working set. Returns the constraints that bar it.
    pub fn complete(&self, x: &Vector, bounds: &mut [f64]) -> Vec<usize> {
        let remote = self.constraints().filter(|i| self.working_set.binary_search(i).is_err());
        remote.for_each(|i| bounds[i] = self.range(i, x, 0.0)[1]);
        self.constraints().filter(|&i| bounds[i] > 0.0 || bounds[i].is_nan()).collect()
    }

    pub fn include(&mut self, constraints: impl Iterator<Item = usize>) {
        self.working_set.extend(constraints);
        self.working_set.sort_unstable();
        self.working_set.dedup();
    }

    /// Holds the true value of function i at site k.
    fn measured(&self, i: usize, k: usize) -> [f64; 2] {
        let site = &self.set.data.sites[k];
        self.set.state.site_range(i, site.number, &site.mean)
    }

    /// The most that function i is after the step `u`, or for `sign` -1 minus the least.
    fn extreme(&self, i: usize, u: &[f64], sign: f64, enough: f64) -> f64 {
        if self.set.state.is_known(i) {
            return sign * self.set.known_value(i, u);
        }
        let proved = self.proof.extreme(i, u, sign, enough);
        if proved <= enough || self.proof.covers(i) {
            return proved;
        }
        let fit = &self.fits[i];
        let Departure { at, nearest, gap, .. } = &mut *self.set.departure(u);
        let fitted = sign * fit.mean(at) + self.confidence * fit.deviation(at);
        let wariness = self.wariness.get(i).filter(|_| i > 0 && sign > 0.0);
        proved.min(
            wariness.map_or(fitted, |wariness| wariness.widen(fitted, fit.mean(nearest), *gap)),
        )
    }

    /// Like `upper_bound_down_to` for a measured constraint, but it may answer infinity for a bound
    /// that is not low `enough`. Most steps are so clearly on one side that a rough deviation will do.
    pub fn upper_bound_if_below(&self, i: usize, u: &[f64], enough: f64) -> f64 {
        let proved = self.proof.extreme(i, u, 1.0, enough);
        if proved <= enough || self.proof.covers(i) {
            return proved;
        }
        let (fit, wariness) = (&self.fits[i], &self.wariness[i]);
        let Departure { at, nearest, gap, .. } = &mut *self.set.departure(u);
        let mean = fit.mean(at);
        let fitted = |deviation: f64| mean + self.confidence * deviation;
        let least = wariness.widen_at_least(fitted(fit.hyperparameters.at(u)), *gap);
        // Formulas may yet admit a point whose bound is just above 0.
        if least > enough && self.set.state.formulas.is_none() {
            return f64::INFINITY;
        }
        let on_ground = fit.mean(nearest);
        let most = fitted(fit.most_deviation(self.spreads[i].get_or_init(|| fit.spreads()), at));
        let rough = (wariness.widen_at_least(most, *gap) <= enough)
            .then(|| wariness.widen(most, on_ground, *gap))
            .filter(|rough| *rough <= enough);
        rough.unwrap_or_else(|| wariness.widen(fitted(fit.deviation(at)), on_ground, *gap))
    }

    pub fn upper_bound(&self, i: usize, u: &[f64]) -> f64 {
        self.extreme(i, u, 1.0, f64::NEG_INFINITY)
    }

    /// Like `upper_bound`, but content with any bound that is low `enough`, which is quicker.
    pub fn upper_bound_down_to(&self, i: usize, u: &[f64], enough: f64) -> f64 {
        self.extreme(i, u, 1.0, enough)
    }

    /// The part of the uncertainty about function i at `u` that no probe near the centre can remove.
    pub fn remainder_bound(&self, i: usize, u: &[f64]) -> f64 {
        if self.set.state.is_known(i) {
            return 0.0;
        }
        if !self.proof.covers(i) {
            let corner = |wariness: &Wariness| wariness.allowance(self.set.departure(u).gap);
            let corner = self.wariness.get(i).filter(|_| i > 0).map_or(0.0, corner);
            return self.fitted_remainder(i, u) + PLANNED_CORNER * corner;
        }
        let [low, high] = self.proof.remainder.range(i, u);
        (high - low) / 2.0
    }

    /// The same, if the fit were to be trusted.
    pub fn fitted_remainder(&self, i: usize, u: &[f64]) -> f64 {
        self.fits[i].hyperparameters.at(u) * if i == 0 { 1.0 } else { self.confidence }
    }

    /// Holds the true value of function i at `x`. Any range that is low `enough` will do.
    pub fn range(&self, i: usize, x: &Vector, enough: f64) -> [f64; 2] {
        let u = self.set.step_to(x);
        let extreme = |sign: f64, enough: f64| sign * self.extreme(i, u.as_slice(), sign, enough);
        let lowest = || extreme(-1.0, if enough.is_finite() { f64::INFINITY } else { enough });
        let Some(k) = self.set.data.find(x) else { return [lowest(), extreme(1.0, enough)] };
        let high = self.site_bound(i, k, if i == 0 { 1.0 } else { REVISIT });
        let (mean, deviation) = self.fits[i].at_site(&self.set.datum(i, k, &u));
        let low = if self.proof.covers(i) {
            lowest().max(self.measured(i, k)[0])
        } else {
            mean - self.confidence * deviation
        };
        [low.min(high), high]
    }

    /// The most that function i is at site k, trusting a fit to this `share` of the confidence.
    pub fn site_bound(&self, i: usize, k: usize, share: f64) -> f64 {
        let (site, state) = (&self.set.data.sites[k].mean, self.set.state);
        if state.is_known(i) {
            return site.f[i];
        }
        let u = self.set.step_to(&site.x);
        let vouched =
            if self.is_vouched_for(i, k) { state.drift.since(i, site) } else { f64::INFINITY };
        let (measured, enough) = (self.measured(i, k)[1].min(vouched), -self.margins[i]);
        if self.proof.covers(i) {
            return if measured <= enough {
                measured
            } else {
                measured.min(self.upper_bound_down_to(i, u.as_slice(), enough))
            };
        }
        let (mean, deviation) = self.fits[i].at_site(&self.set.datum(i, k, &u));
        let fitted = mean + share * self.confidence * deviation;
        let error = self.set.variance(i, site.repeats).sqrt();
        let own = site.f[i] + OWN_CONFIDENCE * share * self.confidence * error;
        let has_say = i > 0 && (site.repeats > 1 || site.f[i] > 0.0);
        measured.min(if has_say { fitted.max(own) } else { fitted })
    }

    /// The start is safe by assumption, and so was a point that was proved safe, in its own time.
    fn is_vouched_for(&self, i: usize, k: usize) -> bool {
        let state = self.set.state;
        let is_proved = state.source(i) != Source::Estimated;
        i > 0 && (k == 0 || is_proved && self.set.data.sites[k].was_asked)
    }

    /// Whether site k keeps every constraint with a margin to spare, trusting fits to this `share`
    /// of the confidence.
    pub fn is_safe_site(&self, k: usize, share: f64) -> bool {
        self.constraints().all(|i| self.site_bound(i, k, share) <= -KEPT_MARGIN * self.margins[i])
    }

    /// The least slack that `bound` leaves a limit that drifts, as a share of its margin.
    pub fn room(&self, mut bound: impl FnMut(usize) -> f64) -> f64 {
        let drifting = self.constraints().filter(|&i| self.margins[i] > 0.0);
        drifting.map(|i| -bound(i) / self.margins[i]).fold(f64::INFINITY, f64::min)
    }

    /// When no site has its margin. Without drift, that is the start.
    fn roomiest_site(&self, share: f64) -> usize {
        let keeps_the_rest = |&k: &usize| {
            self.constraints().all(|i| self.margins[i] > 0.0 || self.site_bound(i, k, share) <= 0.0)
        };
        let sites = self.set.near.members.iter().map(|(k, _)| *k).filter(keeps_the_rest);
        let rooms = sites
            .map(|k| (self.room(|i| self.site_bound(i, k, share)), k))
            .filter(|(room, _)| room.is_finite());
        rooms.max_by(|left, right| left.0.total_cmp(&right.0)).map_or(0, |(_, k)| k)
    }

    /// The safe site whose objective has the lowest mean plus so many standard deviations.
    pub fn best_site(&self, deviations: f64, share: f64, back_off: &BackOff) -> usize {
        let (members, mut at) = (&self.set.near.members, Features::default());
        let at_site = |(k, u): &(usize, Vector)| self.fits[0].at_site(&self.set.datum(0, *k, u));
        let objective =
            self.objective_at_sites.get_or_init(|| members.iter().map(at_site).collect());
        let bound = |((k, u), (mean, deviation)): (&(usize, Vector), &(f64, f64))| {
            let penalty = back_off.penalty(self.fits, at.move_to(u.as_slice()));
            (mean + deviations * deviation + penalty, *k)
        };
        let mut ranked: Vec<(f64, usize)> = members.iter().zip(objective).map(bound).collect();
        ranked.sort_by(|left, right| left.0.total_cmp(&right.0));
        ranked
            .into_iter()
            .map(|(_, k)| k)
            .find(|&k| self.is_safe_site(k, share))
            .unwrap_or_else(|| self.roomiest_site(share))
    }

    /// The fitted values at site k, and the measured ones where those are exact.
    pub fn values_at(&self, k: usize) -> Vector {
        let site = &self.set.data.sites[k].mean;
        let u = self.set.step_to(&site.x);
        site.f.map_with_location(|i, _, value| {
            let fitted = self.fits[i].at_site(&self.set.datum(i, k, &u)).0;
            let is_inexact = self.set.state.noise.sigma[i] + self.set.state.drift.rates[i] > 0.0;
            if is_inexact && fitted.is_finite() { fitted } else { value }
        })
    }
}
