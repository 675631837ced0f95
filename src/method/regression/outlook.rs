//! What the readings say about the neighbourhood of the centre, and what is safe there.
//!
//! Fits guide the search. Where a constraint has constants, safety rests on its envelope alone;
//! where it has none, on its fit.

use std::cell::RefCell;

use super::bends::Bends;
use super::berth::Berth;
use super::chart::Chart;
use super::envelope::{Envelope, Slab};
use super::fit::Fit;
use super::ledger::Ledger;
use crate::method::kit::{Context, Source};
use crate::problem::Vector;
use crate::subproblem::norm;

/// Fits share the risk among about this many samples that come close to a limit.
const CLOSE_CALLS: f64 = 20.0;

pub struct Outlook<'a> {
    pub chart: Chart<'a>,
    pub fits: Vec<Fit>,
    pub bends: Bends<'a>,
    /// For each constraint with a bound on its curvature. Each search starts where the last ended.
    pub envelopes: Vec<Option<RefCell<Envelope>>>,
    /// How many standard deviations a fit is trusted to.
    pub confidence: f64,
}

/// Whether constraint i has a bound on its curvature that nothing has refuted.
pub fn is_bounded(i: usize, context: &Context) -> bool {
    i > 0
        && context.source_of_smoothness(i) != Source::Estimated
        && !context.constants.is_refuted(i)
}

/// (1, u)
pub fn affine(u: &[f64]) -> Vec<f64> {
    [&[1.0], u].concat()
}

impl<'a> Outlook<'a> {
    pub fn new(chart: Chart<'a>, fits: Vec<Fit>) -> Self {
        let context = chart.context;
        let bends = Bends::new(chart.origin().clone(), chart.scales, context);
        let confidence = (2.0 * libm::log(CLOSE_CALLS / context.noise.risk())).sqrt();
        let mut outlook = Self { chart, fits, bends, envelopes: Vec::new(), confidence };
        let envelope = |i| is_bounded(i, context).then(|| RefCell::new(outlook.envelope(i)));
        outlook.envelopes = (0..outlook.fits.len()).map(envelope).collect();
        outlook
    }

    pub fn constraints(&self) -> std::ops::Range<usize> {
        1..self.fits.len()
    }

    /// The most that a mean of n readings of function i at site k is off.
    pub fn error(&self, i: usize, k: usize, n: usize) -> f64 {
        let context = self.chart.context;
        context.noise.sigma[i] * Ledger::deviations(k, n, context) + 4.0 * context.rounding.of(i)
    }

    /// Holds the true value of function i at site k.
    fn measured(&self, i: usize, k: usize) -> [f64; 2] {
        let mean = &self.chart.ledger.sites[k].mean;
        let error = self.error(i, k, mean.repeats) + 16.0 * f64::EPSILON * mean.f[i].abs();
        [mean.f[i] - error, mean.f[i] + error]
    }

    fn envelope(&self, i: usize) -> Envelope {
        let slab = |(k, u): &(usize, Vector)| {
            let ([lower, upper], [low, high]) =
                (self.measured(i, *k), self.bends.remainder(i, u.as_slice()));
            Slab { features: affine(u.as_slice()), lower: lower - high, upper: upper - low }
        };
        let centre = slab(&self.chart.members[0]);
        // With no L at all the guarantee is an estimate anyway, and a vast slope will do.
        let vast = 1e6 * (norm(self.fits[i].plane()) + centre.upper - centre.lower);
        let is_guess = self.chart.context.source(i) == Source::Estimated;
        let slopes =
            self.bends.slopes(i).map(|slope| if is_guess { slope.min(vast) } else { slope });
        let mut ranges = vec![[centre.lower, centre.upper]];
        ranges.extend(slopes.iter().map(|&slope| [-slope, slope]));
        Envelope::new(&ranges, self.chart.members[1..].iter().map(slab))
    }

    /// The constraints whose readings no function with their constants could have given.
    pub fn contradicted(&self) -> Vec<usize> {
        let is_empty = |envelope: &RefCell<Envelope>| {
            let mut envelope = envelope.borrow_mut();
            envelope.highest(&affine(self.chart.members[0].1.as_slice()), f64::NEG_INFINITY);
            envelope.is_empty
        };
        self.constraints().filter(|&i| self.envelopes[i].as_ref().is_some_and(is_empty)).collect()
    }

    /// The most that function i is after the step `u`, or for `sign` -1 minus the least.
    fn extreme(&self, i: usize, u: &[f64], sign: f64, enough: f64) -> f64 {
        let outer = |[low, high]: [f64; 2]| if sign > 0.0 { high } else { -low };
        let by_slope = outer(self.measured(i, self.chart.centre)) + self.bends.rise(i, u);
        if by_slope <= enough {
            return by_slope;
        }
        let by_curvature = match &self.envelopes[i] {
            Some(envelope) => {
                let features: Vec<f64> = affine(u).iter().map(|entry| sign * entry).collect();
                let bend = outer(self.bends.remainder(i, u));
                envelope.borrow_mut().highest(&features, enough - bend) + bend
            }
            None => sign * self.fits[i].mean(u) + self.confidence * self.fits[i].deviation(u),
        };
        by_slope.min(by_curvature)
    }

    pub fn ceiling(&self, i: usize, u: &[f64]) -> f64 {
        self.extreme(i, u, 1.0, f64::NEG_INFINITY)
    }

    /// Like `ceiling`, but content with any bound that is low `enough`, which is quicker.
    pub fn ceiling_down_to(&self, i: usize, u: &[f64], enough: f64) -> f64 {
        self.extreme(i, u, 1.0, enough)
    }

    /// The part of the doubt about function i at `u` that no probe near the centre can remove.
    pub fn lasting_doubt(&self, i: usize, u: &[f64]) -> f64 {
        if self.envelopes[i].is_none() {
            return self.fitted_doubt(i, u);
        }
        let [low, high] = self.bends.remainder(i, u);
        (high - low) / 2.0
    }

    /// The same, if the fit were to be trusted.
    pub fn fitted_doubt(&self, i: usize, u: &[f64]) -> f64 {
        self.fits[i].roughness.at(u) * if i == 0 { 1.0 } else { self.confidence }
    }

    pub fn range(&self, i: usize, x: &Vector) -> [f64; 2] {
        let u = self.chart.step_to(x);
        let [low, high] =
            [-1.0, 1.0].map(|sign| sign * self.extreme(i, u.as_slice(), sign, f64::NEG_INFINITY));
        let Some(k) = self.chart.ledger.find(x) else { return [low, high] };
        let (mean, deviation) = self.fits[i].at_site(&self.chart.datum(i, k, &u));
        let [floor, ceiling] = match self.envelopes[i] {
            Some(_) => self.measured(i, k),
            None => [-1.0, 1.0].map(|sign| mean + sign * self.confidence * deviation),
        };
        let is_agreed = low <= ceiling && floor <= high;
        let [low, high] =
            if is_agreed { [low.max(floor), high.min(ceiling)] } else { [floor, ceiling] };
        [low, if self.is_vouched_for(i, k) && low <= 0.0 { high.min(0.0) } else { high }]
    }

    /// The start is safe by assumption, and a point that was proved safe stays so.
    fn is_vouched_for(&self, i: usize, k: usize) -> bool {
        let context = self.chart.context;
        let is_proved = context.source(i) != Source::Estimated;
        i > 0 && (k == 0 || is_proved && self.chart.ledger.sites[k].was_asked)
    }

    /// Whether site k keeps every constraint, trusting fits to this `share` of the confidence.
    pub fn is_safe_site(&self, k: usize, share: f64) -> bool {
        let site = &self.chart.ledger.sites[k].mean;
        let u = self.chart.step_to(&site.x);
        self.constraints().all(|i| {
            if self.is_vouched_for(i, k) || self.measured(i, k)[1] <= 0.0 {
                return true;
            }
            if self.envelopes[i].is_some() {
                return self.ceiling_down_to(i, u.as_slice(), 0.0) <= 0.0;
            }
            let (mean, deviation) = self.fits[i].at_site(&self.chart.datum(i, k, &u));
            mean + share * self.confidence * deviation <= 0.0
        })
    }

    /// The safe site whose objective has the lowest mean plus so many standard deviations.
    pub fn best_site(&self, deviations: f64, share: f64, berth: &Berth) -> usize {
        let bound = |(k, u): &(usize, Vector)| {
            let (mean, deviation) = self.fits[0].at_site(&self.chart.datum(0, *k, u));
            (mean + deviations * deviation + berth.penalty(&self.fits, u.as_slice()), *k)
        };
        let mut ranked: Vec<(f64, usize)> = self.chart.members.iter().map(bound).collect();
        ranked.sort_by(|left, right| left.0.total_cmp(&right.0));
        ranked.into_iter().map(|(_, k)| k).find(|&k| self.is_safe_site(k, share)).unwrap_or(0)
    }

    /// The fitted values at site k, and the measured ones where those are exact.
    pub fn values_at(&self, k: usize) -> Vector {
        let site = &self.chart.ledger.sites[k].mean;
        let u = self.chart.step_to(&site.x);
        site.f.map_with_location(|i, _, value| {
            let fitted = self.fits[i].at_site(&self.chart.datum(i, k, &u)).0;
            if self.chart.context.noise.sigma[i] > 0.0 && fitted.is_finite() {
                fitted
            } else {
                value
            }
        })
    }
}
