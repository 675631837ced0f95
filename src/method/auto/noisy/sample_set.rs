//! The sites as seen from one of them: steps from that centre, in scales.

use std::borrow::Cow;
use std::cell::{RefCell, RefMut};

use super::data_set::DataSet;
use super::features::Terms;
use super::fit::{Datum, Fit, Hyperparameters, Regression, Slopes};
use super::ground::Departure;
use super::neighbourhood::{Neighbourhood, step};
use super::tuning::*;
use crate::problem::{Matrix, Vector};
use crate::safety::State;
use crate::safety::bound::affine;
use crate::subproblem::{dot, norm};

pub struct SampleSet<'a> {
    pub data: &'a DataSet,
    pub scales: &'a Vector,
    pub state: &'a State,
    pub centre: usize,
    pub near: Cow<'a, Neighbourhood>,
    /// Each dial's step, in scales.
    pub grid_steps: Vector,
    /// For each function, the variance that no repeat removes.
    roundings: Vec<f64>,
    latest_departure: RefCell<Departure>,
    latest_known: RefCell<(Vec<f64>, Vec<f64>)>,
}

/// The most sites that a fit takes.
pub fn most_members(state: &State) -> usize {
    2 * (SPARE_SITES + richest_terms(state).count(state.dimension()))
}

fn richest_terms(state: &State) -> Terms {
    let most = if state.is_changing() { MOST_COUPLED_UNDER_DRIFT } else { MOST_COUPLED };
    if state.dimension() <= most { Terms::Products } else { Terms::Squares }
}

impl<'a> SampleSet<'a> {
    pub fn new(
        data: &'a DataSet,
        near: Cow<'a, Neighbourhood>,
        scales: &'a Vector,
        state: &'a State,
    ) -> Self {
        let rounding = |i: usize| {
            // An objective that has only read 0 has no size, and no step would seem worth a reading.
            let has_no_size = i == 0 && data.sites.iter().all(|site| site.mean.f[0] == 0.0);
            let rounding = GENEROUS * state.rounding.of(i);
            let rounding = if has_no_size { rounding.max(f64::EPSILON) } else { rounding };
            rounding * rounding
        };
        Self {
            data,
            scales,
            state,
            centre: near.members[0].0,
            near,
            grid_steps: state.dials.steps.component_div(scales),
            roundings: (0..state.noise.sigma.len()).map(rounding).collect(),
            latest_departure: RefCell::default(),
            latest_known: RefCell::default(),
        }
    }

    pub fn origin(&self) -> &Vector {
        &self.data.sites[self.centre].mean.x
    }

    pub fn step_to(&self, x: &Vector) -> Vector {
        step(self.origin(), x, self.scales)
    }

    /// How `u` lies to the ground that has been measured safe. The same step is asked about for one
    /// constraint after another.
    pub fn departure(&self, u: &[f64]) -> RefMut<'_, Departure> {
        let mut latest = self.latest_departure.borrow_mut();
        if latest.at.step() != u {
            self.near.ground.depart(u, &mut latest);
        }
        latest
    }

    /// Known constraint i after the step `u`.
    pub fn known_value(&self, i: usize, u: &[f64]) -> f64 {
        let mut latest = self.latest_known.borrow_mut();
        if latest.0 != u {
            let x = self.origin() + Vector::from_column_slice(u).component_mul(self.scales);
            *latest = (u.to_vec(), self.state.transform.known_values(&self.state.bounds.clamp(&x)));
        }
        latest.1[i - 1]
    }

    /// The position of the dials nearest to the end of a step.
    pub fn point(&self, u: &[f64]) -> Vector {
        let moves = u.iter().zip(self.scales.as_slice()).map(|(u, scale)| u * scale);
        let x = self.origin().as_slice().iter().zip(moves).map(|(x, change)| x + change);
        let x = Vector::from_vec(x.collect());
        self.state.dials.snap(&x, &self.state.bounds)
    }

    /// The variance of the error in a mean of n readings of function i. Never 0.
    pub fn variance(&self, i: usize, n: usize) -> f64 {
        let sigma = self.state.noise.sigma[i];
        let n = if self.state.noise.is_repeatable { n.min(1) } else { n };
        sigma * sigma / n as f64 + self.roundings[i] + 1e-200
    }

    pub fn datum<'b>(&self, i: usize, k: usize, u: &'b Vector) -> Datum<'b> {
        let mean = &self.data.sites[k].mean;
        let (variance, age) = (self.variance(i, mean.repeats), self.state.drift.due - mean.time);
        Datum { u: u.as_slice(), value: mean.f[i], variance, age }
    }

    /// Function i's data, and generous sizes for its slopes.
    fn data(&self, i: usize) -> (Vec<Datum<'_>>, Slopes) {
        let data: Vec<Datum> =
            self.near.members.iter().map(|(k, u)| self.datum(i, *k, u)).collect();
        let slope = |datum: &Datum| {
            ((datum.value - data[0].value).abs() + datum.variance.sqrt()) / norm(datum.u)
        };
        let least = GENEROUS * self.variance(i, 1).sqrt();
        let steepest =
            data[1..].iter().map(slope).filter(|slope| slope.is_finite()).fold(least, f64::max);
        // Until a step has been taken, drift alone says how large the function's changes are.
        let in_space = GENEROUS * steepest.max(self.state.drift.between(i, 0.0, data[0].age));
        (data, Slopes { in_space, in_time: RATE_PRIOR * self.state.drift.rates[i] })
    }

    /// Whether function i's readings, of which there are enough to tell, lie on the plane of `fit`.
    pub fn is_planar(&self, i: usize, fit: &Fit) -> bool {
        let tolerance = PLANAR * norm(fit.gradient());
        let is_on_plane = |(k, u): &(usize, Vector)| {
            let miss = self.data.sites[*k].mean.f[i] - dot(fit.plane(), &affine(u.as_slice()));
            miss.abs() + self.state.noise.sigma[i] < tolerance
        };
        self.near.members.len() > 2 * self.scales.len() + 1
            && self.near.members.iter().all(is_on_plane)
    }

    /// One for each function.
    pub fn fits(&self, hyperparameters: &[Hyperparameters]) -> Vec<Fit> {
        let measured = self.state.transform.measured(hyperparameters.iter().enumerate());
        let mut fits: Vec<Fit> = measured.map(|(i, sizes)| self.fit(i, *sizes)).collect();
        fits.splice(1..1, self.known_fits());
        fits
    }

    pub fn fit(&self, i: usize, hyperparameters: Hyperparameters) -> Fit {
        let (data, slopes) = self.data(i);
        let is_trusted = i > 0 && !self.state.is_curvature_bounded(i);
        let regression = Regression::new(&data, slopes, hyperparameters.terms);
        regression.fit(if is_trusted { hyperparameters.inflated() } else { hyperparameters })
    }

    /// Each lies a little above its formula, so that a step onto it does not pass the limit by rounding.
    fn known_fits(&self) -> Vec<Fit> {
        let Some(known) = &self.state.transform.known else { return Vec::new() };
        let size = self.scales.len();
        let gradients = |x: &Vector| {
            let slope = |j: usize, _, slope: f64| {
                if slope.is_finite() { slope * self.scales[j] } else { 0.0 }
            };
            known.gradients(x).map_with_location(slope)
        };
        let here = gradients(self.origin());
        let change = |j: usize| {
            let mut x = self.origin().clone();
            x[j] += SHORT_STEP * self.scales[j];
            (gradients(&x) - &here) / SHORT_STEP
        };
        let changes: Vec<Matrix> = (0..size).map(change).collect();
        let fit = |i: usize| {
            let gradient = here.column(i - 1);
            let hessian = Matrix::from_fn(size, size, |j, k| changes[j][(k, i - 1)]);
            let value = self.data.sites[self.centre].mean.f[i] + KNOWN_CLEARANCE * gradient.norm();
            Fit::known(value, gradient.as_slice(), &hessian, richest_terms(self.state))
        };
        self.state.known_constraints().map(fit).collect()
    }

    /// The hyperparameters that suit function i now, sought from its `earlier` one.
    pub fn hyperparameters(
        &self,
        i: usize,
        earlier: Option<Hyperparameters>,
        caution: f64,
    ) -> Hyperparameters {
        if self.state.is_known(i) {
            return Hyperparameters::default();
        }
        let (data, slopes) = self.data(i);
        // What the function is seen to do over one scale, beyond noise, and a constraint's slack.
        let sure = |datum: &Datum| {
            let noise = SURE_DEVIATIONS * (datum.variance + data[0].variance).sqrt();
            let drift = self.state.drift.between(i, datum.age, data[0].age);
            ((datum.value - data[0].value).abs() - noise - drift) / norm(datum.u)
        };
        let slack = if i == 0 { 0.0 } else { data[0].value.abs() };
        let slope =
            data[1..].iter().map(sure).filter(|slope| slope.is_finite()).fold(0.0, f64::max);
        let size = slope + slack + GENEROUS * self.variance(i, 1).sqrt();

        let constants = &self.state.constants;
        let is_bounded = constants.has_given_smoothness(i) && !constants.is_refuted(i);
        let widest = self.scales.max();
        let bound =
            if is_bounded { constants.smoothness[i] * widest * widest } else { f64::INFINITY };
        let presumed = (CURVATURE_PRIOR * caution * size).min(bound).max(FLATTEST_PRIOR * size);
        let least = (LEAST_CURVATURE * caution * size).min(presumed);
        let round = (self.scales.len() + 1) as f64 * self.state.drift.interval();
        let wander =
            Some(self.state.drift.rates[i] / round).filter(|w| w.is_finite()).unwrap_or(0.0);
        let terms = richest_terms(self.state);
        let presumed = Hyperparameters {
            terms,
            curvature: presumed,
            remainder: presumed,
            wander: WANDER_PRIOR * wander,
        };
        if self.state.constraints().len() > MANY_CONSTRAINTS && slack > REMOTE * (size - slack) {
            return Hyperparameters { terms: Terms::Linear, ..presumed };
        }
        let least = Hyperparameters {
            terms,
            curvature: least,
            remainder: 0.0,
            wander: LEAST_WANDER * wander,
        };
        Regression::new(&data, slopes, terms).tune(earlier.unwrap_or(presumed), presumed, least)
    }
}
