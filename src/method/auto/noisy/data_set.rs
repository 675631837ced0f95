//! The readings of a run, averaged point by point for as long as the plant stays as it was.

use serde::{Deserialize, Serialize};

use super::revisits::{Revisit, Revisits};
use super::tuning::*;
use crate::method::Context;
use crate::problem::{Sample, Vector};
use crate::safety::State;

/// A point that has been measured. Under drift, one point may have a site for each visit.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Site {
    pub mean: Sample,
    /// How many sites were opened before it. Its share of the risk goes by this.
    pub number: usize,
    /// The method asked for it, and so held it safe.
    pub was_asked: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct DataSet {
    /// In the order of their first readings, so the start comes first.
    pub sites: Vec<Site>,
    opened: usize,
    /// For each function, the summed squares of the readings' distances from their sites' means,
    /// as far as drift does not explain them.
    scatter: Vector,
    /// The same, where no reading counts for more than the largest that the stated noise explains.
    clipped_scatter: Vector,
    /// The readings that count toward that.
    pub repeats: usize,
    pub revisits: Revisits,
}

impl Site {
    /// A reading at `time` may join its mean, since drift has added less than noise to its error.
    pub fn is_fresh(&self, time: f64, state: &State) -> bool {
        let is_unmoved = |i: usize| {
            let error = state.noise.sigma[i] / (self.mean.repeats as f64).sqrt();
            state.drift.between(i, self.mean.time, time) <= FRESH_DRIFT * error
        };
        !state.drift.is_present()
            || time >= self.mean.time && (0..self.mean.f.len()).all(is_unmoved)
    }
}

impl DataSet {
    pub fn new(start: &Sample) -> Self {
        Self {
            sites: vec![Site { mean: start.values_only(), number: 0, was_asked: true }],
            opened: 1,
            scatter: Vector::zeros(start.f.len()),
            clipped_scatter: Vector::zeros(start.f.len()),
            repeats: 0,
            revisits: Revisits::new(start.id),
        }
    }

    /// The latest site at `x`.
    pub fn find(&self, x: &Vector) -> Option<usize> {
        let x = x.as_slice();
        self.sites.iter().rposition(|site| site.mean.x.as_slice() == x)
    }

    /// Puts `reading` in place of the only one at site k.
    pub fn replace(&mut self, k: usize, reading: &Sample, state: &State) {
        self.revisits.note(Revisit::new(&self.sites[k].mean, reading), state);
        self.sites[k].mean = reading.values_only();
    }

    pub fn add(&mut self, reading: &Sample, was_asked: bool, state: &State) {
        if let Some(k) = self.find(&reading.x) {
            let revisit = Revisit::new(&self.sites[k].mean, reading);
            let is_fresh = self.sites[k].is_fresh(reading.time, state);
            if is_fresh || reading.id == self.sites[k].mean.id + 1 {
                self.add_scatter(&revisit.scatter(state), 1, state);
            }
            if is_fresh {
                let site = &mut self.sites[k];
                site.mean.repeats += 1;
                site.mean.f += &revisit.change / site.mean.repeats as f64;
                site.mean.time += revisit.lag / site.mean.repeats as f64;
                site.was_asked |= was_asked;
            }
            self.revisits.note(revisit, state);
            if is_fresh {
                return;
            }
        }
        self.sites.push(Site { mean: reading.values_only(), number: self.opened, was_asked });
        self.opened += 1;
    }

    pub fn add_scatter(&mut self, scatter: &Vector, repeats: usize, state: &State) {
        self.clipped_scatter +=
            scatter.map_with_location(|i, _, square| match state.noise.given(i) {
                0.0 => square,
                sigma => square.min(repeats as f64 * (GLITCH * sigma).powi(2)),
            });
        self.scatter += scatter;
        self.repeats += repeats;
    }

    /// A few glitches do not refute the stated noise. Once it is refuted, they are part of it.
    pub fn report_scatter(&self, context: &mut Context) {
        let is_refuted = |i: usize| {
            context.noise.is_estimated(i)
                || context.noise.is_refuted_by(
                    i,
                    self.clipped_scatter[i],
                    self.repeats,
                    context.rounding.of(i),
                )
        };
        let scatter = self.scatter.map_with_location(|i, _, whole| {
            if is_refuted(i) { whole } else { self.clipped_scatter[i] }
        });
        context.report_scatter(&scatter, self.repeats);
    }

    /// Drops the oldest sites beyond `most`, but for the start and the `centre`. Returns where that
    /// is now.
    pub fn forget_oldest(&mut self, most: usize, centre: usize) -> usize {
        let (number, excess) = (self.sites[centre].number, self.sites.len().saturating_sub(most));
        let first_kept = self.sites[excess].number;
        self.sites.retain(|site| [0, number].contains(&site.number) || site.number >= first_kept);
        self.sites.partition_point(|site| site.number < number)
    }
}
