//! Drift that nobody stated, (N13). Two readings at one point differ only by noise and by time, so
//! no misfit of a model can pass for drift here.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use super::tuning::*;
use crate::problem::{Sample, Vector};
use crate::safety::State;

/// A reading, against the mean of the earlier ones at its point.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Revisit {
    pub change: Vector,
    pub lag: f64,
    /// The variance of a reading over that of `change`.
    weight: f64,
}

impl Revisit {
    pub fn new(earlier: &Sample, reading: &Sample) -> Self {
        let weight = earlier.repeats as f64 / (earlier.repeats + 1) as f64;
        Self { change: &reading.f - &earlier.f, lag: reading.time - earlier.time, weight }
    }

    /// What it adds to each function's sum of squares, as in Welford's update.
    pub fn scatter(&self, state: &State) -> Vector {
        self.change.map_with_location(|i, _, change| {
            self.weight * (change.abs() - state.drift.between(i, 0.0, self.lag)).max(0.0).powi(2)
        })
    }

    /// Its share in the precision of a rate.
    fn leverage(&self) -> f64 {
        self.weight * self.lag * self.lag
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Revisits {
    latest: VecDeque<Revisit>,
    /// The number of the sample at which the engine began, and of the last check for drift.
    first: usize,
    checked: usize,
    /// The checks in a row that a suspicion has called for.
    in_a_row: usize,
}

/// What the revisits say of one function.
pub struct Trend {
    /// By how many standard errors it changes faster than is allowed for.
    pub significance: f64,
    /// A generous estimate of how fast.
    pub rate: f64,
    is_rising: bool,
}

impl Revisits {
    pub fn new(first: usize) -> Self {
        Self { latest: VecDeque::new(), first, checked: first, in_a_row: 0 }
    }

    pub fn note(&mut self, revisit: Revisit, state: &State) {
        // Formulas say for themselves how they change.
        if revisit.lag != 0.0 && state.formulas.is_none() {
            self.latest.truncate(REVISITS_KEPT - 1);
            self.latest.push_front(revisit);
        }
    }

    pub fn trend(&self, i: usize, state: &State) -> Trend {
        let sum = |term: &dyn Fn(&Revisit) -> f64| self.latest.iter().map(term).sum::<f64>();
        let leverage = sum(&Revisit::leverage);
        let rate = sum(&|r| r.weight * r.lag * r.change[i]) / leverage;
        // An estimate of the noise may itself be the work of drift.
        let spare = self.latest.len() as f64 - 1.0;
        let sigma = match state.noise.is_estimated(i) && !state.noise.is_repeatable {
            true if spare >= 2.0 => {
                let misfit = sum(&|r| r.weight * (r.change[i] - rate * r.lag).powi(2));
                (misfit / spare).sqrt() * (1.0 + FEW_REVISITS / spare)
            }
            _ => state.noise.sigma[i],
        };
        let sigma = sigma.max(state.noise.given(i)) + state.benefit_of_doubt(i);
        // Huber's clipping, so that no single glitch is enough.
        let excess = |r: &Revisit| {
            let beyond = rate.signum() * r.change[i] - state.drift.rates[i] * r.lag;
            let deviations = r.weight.sqrt() * beyond / sigma;
            r.weight.sqrt() * r.lag * deviations.clamp(-MOST_PER_REVISIT, MOST_PER_REVISIT)
        };
        Trend {
            significance: (sum(&excess) / leverage.sqrt()).max(0.0),
            rate: DRIFT_RESERVE * (rate.abs() + sigma / leverage.sqrt()),
            is_rising: rate > 0.0,
        }
    }

    /// Whether to measure an old site now: at growing intervals, and again while there is a suspicion.
    pub fn is_check_due(&mut self, samples: usize, state: &State) -> bool {
        let round = state.dimension() + 1;
        let wait = (CHECK_SPACING * (samples - self.first) as f64) as usize;
        let least = if self.checked == self.first { FIRST_CHECK } else { CHECK_ROUNDS[0] };
        let is_time = samples >= self.checked + wait.clamp(least * round, CHECK_ROUNDS[1] * round);
        let is_suspect = |trend: Trend| trend.is_rising && trend.significance > SUSPECTED_DRIFT;
        let is_urgent = self.in_a_row < MOST_CHECKS
            && state.constraints().map(|i| self.trend(i, state)).any(is_suspect);
        if is_time {
            (self.checked, self.in_a_row) = (samples, 0);
        } else if is_urgent {
            self.in_a_row += 1;
        }
        is_time || is_urgent
    }
}
