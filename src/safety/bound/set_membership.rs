//! The bound under noise with given or proved constants, (N2) and (N3): the highest that any function
//! with those constants can be, if it passes through the interval measured at each site.

use std::cell::{OnceCell, Ref, RefCell};

use super::remainder::TaylorRemainder;
use crate::problem::kernel::add_scaled;
use crate::problem::{Sample, Vector};
use crate::safety::guarantee::Source;
use crate::safety::state::State;
use crate::subproblem::{Basis, Slab, SlabProgram};

/// A mean is off by at most so many times the rounding of a reading, and its own sums by the second.
const ROUNDINGS: f64 = 4.0;
const AVERAGING_ERROR: f64 = 16.0 * f64::EPSILON;
/// With no L at all the guarantee is an estimate anyway, and a slope this many times the
/// function's size will do.
const VAST_SLOPE: f64 = 1e6;

/// (1, u)
pub fn affine(u: &[f64]) -> Vec<f64> {
    [&[1.0], u].concat()
}

/// The mean of the readings at the k-th distinct point.
pub struct Site<'a> {
    pub k: usize,
    pub mean: &'a Sample,
}

pub struct SetMembership<'a> {
    state: &'a State,
    pub remainder: TaylorRemainder<'a>,
    /// Holds each function's true value at the centre.
    at_centre: Vec<[f64; 2]>,
    /// For each constraint with a bound on its curvature. Each search starts where the last ended.
    programs: Vec<Option<OnceCell<RefCell<SlabProgram>>>>,
    sites: Vec<Site<'a>>,
    sizes: Vec<f64>,
}

impl State {
    /// Whether constraint i has a bound on its curvature that nothing has refuted.
    pub fn is_curvature_bounded(&self, i: usize) -> bool {
        i > 0
            && self.source_of_smoothness(i) != Source::Estimated
            && !self.constants.is_refuted(i)
            && !self.drift.is_estimated(i)
    }

    /// The most that a mean of n readings of function i at site k is off, however n was chosen.
    pub fn site_error(&self, i: usize, k: usize, n: usize) -> f64 {
        let sigma = self.noise.sigma[i];
        (if sigma > 0.0 { sigma * self.noise.deviations(k, n) } else { 0.0 })
            + ROUNDINGS * self.rounding.of(i)
    }

    /// Holds the true value of function i at site k, when the next sample is due.
    pub fn site_range(&self, i: usize, k: usize, mean: &Sample) -> [f64; 2] {
        let error = self.site_error(i, k, mean.repeats)
            + AVERAGING_ERROR * mean.f[i].abs()
            + self.drift.since(i, mean);
        [mean.f[i] - error, mean.f[i] + error]
    }
}

impl<'a> SetMembership<'a> {
    /// `sites` begin with the centre, and steps are in `scales`. `size(i)` is that of function i.
    pub fn new(
        sites: Vec<Site<'a>>,
        scales: &'a Vector,
        size: impl Fn(usize) -> f64,
        state: &'a State,
    ) -> Self {
        let remainder = TaylorRemainder::new(sites[0].mean.x.clone(), scales, state);
        let functions = 0..sites[0].mean.f.len();
        let at_centre = functions.clone().map(|i| state.site_range(i, sites[0].k, sites[0].mean));
        let is_covered = |i: usize| state.is_curvature_bounded(i) && !state.is_known(i);
        let programs = functions.clone().map(|i| is_covered(i).then(OnceCell::new));
        Self {
            at_centre: at_centre.collect(),
            sizes: functions.map(size).collect(),
            programs: programs.collect(),
            sites,
            remainder,
            state,
        }
    }

    fn program(&self, i: usize) -> Option<&RefCell<SlabProgram>> {
        let Self { state, remainder, sites, .. } = self;
        let build = || {
            let slab = |site: &Site| {
                let [lower, upper] = state.site_range(i, site.k, site.mean);
                let features = remainder.affine_step_to(&site.mean.x);
                let [low, high] = remainder.range(i, &features[1..]);
                Slab { features, lower: lower - high, upper: upper - low }
            };
            let centre = slab(&sites[0]);
            let vast = VAST_SLOPE * (self.sizes[i] + centre.upper - centre.lower);
            let most = if state.source(i) == Source::Estimated { vast } else { f64::INFINITY };
            let mut ranges = vec![[centre.lower, centre.upper]];
            ranges.extend(remainder.slopes(i).iter().map(|l| [-l.min(most), l.min(most)]));
            RefCell::new(SlabProgram::new(&ranges, sites[1..].iter().map(slab)))
        };
        Some(self.programs[i].as_ref()?.get_or_init(build))
    }

    /// Whether function i has a bound by its curvature.
    pub fn covers(&self, i: usize) -> bool {
        self.programs[i].is_some()
    }

    /// The most that function i is after the step `u`, or for `sign` -1 minus the least. It is
    /// content with any bound that is low `enough`, which is quicker.
    pub fn extreme(&self, i: usize, u: &[f64], sign: f64, enough: f64) -> f64 {
        let outer = |[low, high]: [f64; 2]| if sign > 0.0 { high } else { -low };
        let by_slope = outer(self.at_centre[i]) + self.remainder.rise(i, u);
        let program = (by_slope > enough).then(|| self.program(i)).flatten();
        let Some(program) = program else { return by_slope };
        let features: Vec<f64> = [1.0].iter().chain(u).map(|entry| sign * entry).collect();
        let remainder = outer(self.remainder.range(i, u));
        let mut program = program.borrow_mut();
        let bound = program.highest(&features, enough - remainder) + remainder;
        // The weights reproduce the tangent plane at any point, so remainders may be taken from the
        // one where they are least: the weighted mean of `u` and the sites.
        let (mut total, mut centre) = (1.0, u.to_vec());
        for (weight, slab) in program.weighted() {
            let share = weight.abs() * slab.features[0];
            total += share;
            add_scaled(&mut centre, share, &slab.features[1..]);
        }
        let saving = self.remainder.given(i, &centre).map_or(0.0, |form| form / total);
        by_slope.min(bound - (1.0 - 1e-9) * saving)
    }

    /// The slabs on which the latest bound on function i rested.
    pub fn basis(&self, i: usize) -> Option<Ref<'_, Basis>> {
        Some(Ref::map(self.program(i)?.borrow(), SlabProgram::basis))
    }

    /// Those of `constraints` whose readings no function with their constants could have given.
    pub fn contradicted(&self, constraints: &[usize]) -> Vec<usize> {
        let is_empty = |program: &RefCell<SlabProgram>| {
            let mut program = program.borrow_mut();
            program.highest(&affine(&vec![0.0; self.state.dimension()]), f64::NEG_INFINITY);
            program.is_empty
        };
        constraints.iter().copied().filter(|&i| self.program(i).is_some_and(is_empty)).collect()
    }
}
