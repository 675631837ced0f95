use serde::{Deserialize, Serialize};

use super::rounding::Rounding;
use super::{Constants, LocalModel, Shape, Sketch};
use crate::problem::{Bounds, Sample, Vector};

/// A sample refutes a constant only by this many times the modelled rounding.
const BENEFIT_OF_DOUBT: f64 = 1e3;

/// What a run knows, whichever method drives it. The gate keeps it up to date.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Context {
    pub bounds: Bounds,
    pub constants: Constants,
    pub rounding: Rounding,
    /// xₖ: the last point that the method accepted.
    pub iterate: Sample,
    /// The safe sample with the lowest objective, which is what the user gets.
    pub best: Sample,
    /// How far from the iterate a sample may lie. It shrinks after a failed sample.
    pub reach: f64,
    /// Doubles with each iterate, so that a stray failure is soon forgotten and a lasting one is not.
    reach_growth: f64,
    /// The latest gradients, against which every sample is checked.
    pub model: Option<LocalModel>,
    /// The method's estimate of the multipliers, one per constraint.
    pub multipliers: Option<Vector>,
    /// Iterates and sketches that the record has yet to collect.
    pub accepted: Vec<usize>,
    pub sketches: Option<Vec<Sketch>>,
    pub samples: usize,
}

impl Context {
    pub fn new(start: Sample, bounds: Bounds, constants: Constants, illustrated: bool) -> Self {
        Self {
            bounds,
            rounding: Rounding::new(&start, &constants.lipschitz),
            constants,
            best: start.clone(),
            accepted: vec![start.id],
            iterate: start,
            reach: f64::INFINITY,
            reach_growth: 1.0,
            model: None,
            multipliers: None,
            sketches: illustrated.then(Vec::new),
            samples: 1,
        }
    }

    /// d, the number of free variables.
    pub fn dimension(&self) -> usize {
        self.iterate.x.len()
    }

    /// The indices of the constraints among the functions.
    pub fn constraints(&self) -> std::ops::Range<usize> {
        1..self.iterate.f.len()
    }

    /// A bound on the error of one measurement of function i.
    pub fn value_error(&self, i: usize) -> f64 {
        self.rounding.of(i)
    }

    /// How far constraint i can rise from `at` and still be measured at or below 0.
    pub fn slack(&self, at: &Sample, i: usize) -> f64 {
        (-at.f[i] - 2.0 * self.value_error(i)).max(0.0)
    }

    /// Ends an iteration at `sample`.
    pub fn accept(&mut self, sample: Sample) {
        self.accepted.push(sample.id);
        self.iterate = sample;
        self.reach_growth *= 2.0;
        self.reach *= self.reach_growth;
    }

    /// Keeps the next samples well short of one that failed.
    pub fn retreat_from(&mut self, failed: &Sample) {
        let distance = failed.x.metric_distance(&self.iterate.x);
        if distance > 0.0 {
            (self.reach, self.reach_growth) = (self.reach.min(distance / 4.0), 1.0);
        }
    }

    /// Shows the reasoning behind the next request. Costs nothing unless someone is watching.
    pub fn sketch(&mut self, shapes: impl FnOnce() -> Vec<Shape>) {
        if let Some(sketches) = &mut self.sketches {
            let origin = self.iterate.x.clone();
            sketches.push(Sketch { samples: self.samples, origin, shapes: shapes() });
        }
    }

    /// Raises every constant that `sample` contradicts.
    pub fn check_constants(&mut self, sample: &Sample) {
        let distance = sample.x.metric_distance(&self.iterate.x);
        if distance == 0.0 {
            return;
        }
        let doubt = sample.f.map_with_location(|i, _, f| {
            BENEFIT_OF_DOUBT * (self.rounding.of(i) + f64::EPSILON * f.abs())
        });
        let curvatures = self.model.as_ref().map(|model| model.curvatures_shown(sample, &doubt));
        for i in 0..sample.f.len() {
            let slope = ((sample.f[i] - self.iterate.f[i]).abs() - doubt[i]) / distance;
            self.constants.confront(i, slope, curvatures.as_ref().map_or(0.0, |shown| shown[i]));
        }
    }
}
