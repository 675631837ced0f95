//! A natural length for each variable, so that nothing depends on the user's units.

use serde::{Deserialize, Serialize};

use super::fit::Fit;
use super::tuning::*;
use crate::problem::Vector;
use crate::safety::State;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Scaling {
    /// The range between the bounds, or else a guess.
    pub lengths: Vector,
    ranges: Vector,
    widenings: usize,
}

impl Scaling {
    pub fn new(state: &State) -> Self {
        let (x, ranges) = (&state.iterate.x, &state.bounds.upper - &state.bounds.lower);
        let length = |j: usize| {
            let guess = x[j].abs().max(STEPS_PER_SCALE * state.dials.steps[j]);
            let guess = if guess > 0.0 { guess } else { 1.0 };
            // People write 1e20 for "no bound".
            if ranges[j] <= LOOSE_RANGE * guess.max(1.0) { ranges[j] } else { guess }
        };
        Self { lengths: Vector::from_fn(x.len(), |j, _| length(j)), ranges, widenings: 0 }
    }

    /// A guessed length grows with its variable.
    pub fn follow(&mut self, x: &Vector) {
        self.lengths = self
            .lengths
            .zip_zip_map(x, &self.ranges, |length, x, range| length.max(x.abs()).min(range));
    }

    /// Lengthens each guess across which no function changes by much more than its noise.
    pub fn widen(&mut self, fits: &[Fit], state: &State) -> bool {
        let has_effect = |j: usize| {
            let change = |fit: &Fit| fit.gradient()[j].abs() + fit.hessian()[(j, j)].abs();
            fits.iter().zip(&state.noise.sigma).any(|(fit, sigma)| change(fit) > VISIBLE * sigma)
        };
        let is_short = |&j: &usize| self.lengths[j] < self.ranges[j] && !has_effect(j);
        let short: Vec<usize> = (0..self.lengths.len()).filter(is_short).collect();
        if short.is_empty() || self.widenings == MOST_WIDENINGS {
            return false;
        }
        short
            .iter()
            .for_each(|&j| self.lengths[j] = (WIDENING * self.lengths[j]).min(self.ranges[j]));
        self.widenings += 1;
        true
    }
}
