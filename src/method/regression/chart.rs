//! The sites as seen from one of them: steps from that centre, in scales.

use super::fit::{Datum, Fit, Roughness, feature_count};
use super::ledger::Ledger;
use super::outlook::is_bounded;
use crate::method::kit::Context;
use crate::problem::Vector;
use crate::subproblem::norm;

/// A function's roughness is presumed to be this many times its size, and is never below that.
const PRESUMED: f64 = 5.0;
const LEAST: f64 = 0.02;

pub struct Chart<'a> {
    pub ledger: &'a Ledger,
    pub scales: &'a Vector,
    pub context: &'a Context,
    pub centre: usize,
    /// The sites in use, each with the step to it. The centre is the first.
    pub members: Vec<(usize, Vector)>,
    /// Each dial's step, in scales.
    pub notches: Vector,
}

impl<'a> Chart<'a> {
    /// Of too many sites it takes the nearest and the latest.
    pub fn new(
        ledger: &'a Ledger,
        centre: usize,
        scales: &'a Vector,
        context: &'a Context,
    ) -> Self {
        let notches = context.dials.steps.component_div(scales);
        let mut chart = Self { ledger, scales, context, centre, notches, members: Vec::new() };
        let steps = ledger.sites.iter().map(|site| chart.step_to(&site.mean.x));
        let mut members: Vec<(usize, Vector)> = steps.enumerate().collect();
        members.sort_by_cached_key(|(k, u)| (*k != centre, norm(u.as_slice()).to_bits()));
        let half = 30 + feature_count(scales.len());
        if members.len() > 2 * half {
            members[half..].sort_by_key(|(k, _)| std::cmp::Reverse(*k));
            members.truncate(2 * half);
        }
        chart.members = members;
        chart
    }

    pub fn origin(&self) -> &Vector {
        &self.ledger.sites[self.centre].mean.x
    }

    pub fn step_to(&self, x: &Vector) -> Vector {
        (x - self.origin()).component_div(self.scales)
    }

    /// The position of the dials nearest to the end of a step.
    pub fn point(&self, u: &Vector) -> Vector {
        let x = self.origin() + u.component_mul(self.scales);
        self.context.dials.snap(&x, &self.context.bounds)
    }

    /// The variance of the error in a mean of n readings of function i. Never 0.
    pub fn variance(&self, i: usize, n: usize) -> f64 {
        let (sigma, rounding) = (self.context.noise.sigma[i], 10.0 * self.context.rounding.of(i));
        sigma * sigma / n as f64 + rounding * rounding + 1e-200
    }

    pub fn datum<'b>(&self, i: usize, k: usize, u: &'b Vector) -> Datum<'b> {
        let mean = &self.ledger.sites[k].mean;
        Datum { u: u.as_slice(), value: mean.f[i], variance: self.variance(i, mean.repeats) }
    }

    /// Function i's data, and the steepest slope from the centre that they allow.
    fn data(&self, i: usize) -> (Vec<Datum<'_>>, f64) {
        let data: Vec<Datum> = self.members.iter().map(|(k, u)| self.datum(i, *k, u)).collect();
        let slope = |datum: &Datum| {
            ((datum.value - data[0].value).abs() + datum.variance.sqrt()) / norm(datum.u)
        };
        let least = 10.0 * self.variance(i, 1).sqrt();
        let steepest =
            data[1..].iter().map(slope).filter(|slope| slope.is_finite()).fold(least, f64::max);
        (data, steepest)
    }

    pub fn fit(&self, i: usize, roughness: Roughness) -> Fit {
        let (data, steepest) = self.data(i);
        let is_trusted = i > 0 && !is_bounded(i, self.context);
        Fit::new(
            &data,
            10.0 * steepest,
            if is_trusted { roughness.with_reserve() } else { roughness },
        )
    }

    /// The roughness that suits function i now, sought from its `earlier` one.
    pub fn roughness(&self, i: usize, earlier: Option<Roughness>, caution: f64) -> Roughness {
        let (data, steepest) = self.data(i);
        // What the function is seen to do over one scale, beyond noise, and a constraint's slack.
        let sure = |datum: &Datum| {
            let noise = 3.0 * (datum.variance + data[0].variance).sqrt();
            ((datum.value - data[0].value).abs() - noise) / norm(datum.u)
        };
        let slack = if i == 0 { 0.0 } else { data[0].value.abs() };
        let slope =
            data[1..].iter().map(sure).filter(|slope| slope.is_finite()).fold(0.0, f64::max);
        let size = slope + slack + 10.0 * self.variance(i, 1).sqrt();

        let constants = &self.context.constants;
        let is_bounded = constants.has_given_smoothness(i) && !constants.is_refuted(i);
        let widest = self.scales.max();
        let bound =
            if is_bounded { constants.smoothness[i] * widest * widest } else { f64::INFINITY };
        let presumed = (PRESUMED * caution * size).min(bound).max(1e-9 * size);
        let least = (LEAST * caution * size).min(presumed);
        let start = earlier.unwrap_or(Roughness { curvature: presumed, remainder: presumed });
        Fit::tuned(&data, 10.0 * steepest, start, presumed, least).roughness
    }
}
