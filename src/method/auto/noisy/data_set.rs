//! Every reading of a run, averaged point by point.

use crate::problem::{Sample, Vector};

/// A point that has been measured.
#[derive(Clone, Debug)]
pub struct Site {
    pub mean: Sample,
    /// The method asked for it, and so held it safe.
    pub was_asked: bool,
}

#[derive(Clone, Debug)]
pub struct DataSet {
    /// In the order of their first readings, so the start comes first.
    pub sites: Vec<Site>,
    /// For each function, the summed squares of the readings' distances from their sites' means.
    pub scatter: Vector,
    /// The readings that were not the first at their sites.
    pub repeats: usize,
}

impl DataSet {
    pub fn new(start: &Sample) -> Self {
        let sites = vec![Site { mean: start.values_only(), was_asked: true }];
        Self { sites, scatter: Vector::zeros(start.f.len()), repeats: 0 }
    }

    pub fn find(&self, x: &Vector) -> Option<usize> {
        self.sites.iter().rposition(|site| site.mean.x.as_slice() == x.as_slice())
    }

    /// Drops the only reading at site k. Another must be added at once.
    pub fn empty(&mut self, k: usize) {
        self.sites[k].mean.repeats = 0;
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
        self.repeats += usize::from(site.mean.repeats > 1);
        k
    }
}
