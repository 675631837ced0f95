//! Every reading of a run, averaged point by point, and how far noise can have moved each mean.

use serde::{Deserialize, Serialize};

use crate::method::kit::Context;
use crate::problem::{Sample, Vector};

/// The first so many sites share half of the risk.
const EARLY_SITES: f64 = 20.0;
/// ρ of Robbins's mixture. A small one favours means of few readings.
const MIXTURE: f64 = 0.1;
/// Repeats refute a true σ with a probability below e to minus this, each time they are looked at.
const SCATTER_DOUBT: f64 = 14.0;

/// A point that has been measured.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Site {
    pub mean: Sample,
    /// The method asked for it, and so held it safe.
    pub was_asked: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Ledger {
    /// In the order of their first readings, so the start comes first.
    pub sites: Vec<Site>,
    /// For each function, the summed squares of the readings' distances from their sites' means.
    scatter: Vector,
    repeats: usize,
}

impl Ledger {
    pub fn new(start: &Sample) -> Self {
        let sites = vec![Site { mean: start.values_only(), was_asked: true }];
        Self { sites, scatter: Vector::zeros(start.f.len()), repeats: 0 }
    }

    pub fn find(&self, x: &Vector) -> Option<usize> {
        self.sites.iter().rposition(|site| site.mean.x.as_slice() == x.as_slice())
    }

    /// Returns the reading's site.
    pub fn add(&mut self, reading: &Sample, was_asked: bool) -> usize {
        let Some(k) = self.find(&reading.x) else {
            self.sites.push(Site { mean: reading.values_only(), was_asked });
            return self.sites.len() - 1;
        };
        let site = &mut self.sites[k];
        // Welford's update.
        let surprise = &reading.f - &site.mean.f;
        site.mean.repeats += 1;
        site.mean.f += &surprise / site.mean.repeats as f64;
        site.was_asked |= was_asked;
        self.scatter += surprise.component_mul(&(&reading.f - &site.mean.f));
        self.repeats += 1;
        k
    }

    /// How many σ the mean of n readings at site k is off at most.
    ///
    /// Robbins's bound holds for every n at once, however n comes to be chosen. It fails with the
    /// probability `share`, and the shares of all sites and constraints add up to the risk.
    pub fn deviations(k: usize, n: usize, context: &Context) -> f64 {
        let (place, n) = (k as f64 + EARLY_SITES, n as f64);
        let share = context.noise.risk_per_constraint() * EARLY_SITES / (place * (place + 1.0));
        ((n + MIXTURE) * (libm::log(1.0 + n / MIXTURE) - 2.0 * libm::log(share))).sqrt() / n
    }

    /// Replaces each σ that the repeats contradict, by Laurent and Massart's bound on χ², with a
    /// generous estimate.
    pub fn check_noise(&self, context: &mut Context) {
        let count = self.repeats as f64;
        let most = count + 2.0 * (count * SCATTER_DOUBT).sqrt() + 2.0 * SCATTER_DOUBT;
        for (i, &scatter) in self.scatter.iter().enumerate() {
            let allowed = context.noise.given(i) + 10.0 * context.rounding.of(i);
            if scatter > most * allowed * allowed || context.noise.is_estimated(i) {
                let estimate = (scatter / count).sqrt() * (1.0 + 1.5 / count.sqrt());
                context.noise.estimate(i, estimate);
            }
        }
    }
}
