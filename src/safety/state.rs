use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::constants::Constants;
use super::drift::Drift;
use super::formulas::Formulas;
use super::local_model::LocalModel;
use super::noise::Noise;
use super::rounding::Rounding;
use crate::problem::{Bounds, Dials, Error, Sample, Sense, Vector};
use crate::transform::Transform;

/// A sample refutes a constant only by this many times the modelled rounding.
const BENEFIT_OF_DOUBT: f64 = 1e3;

/// A violation may as well be the fault of D as of L and M.
const DRIFT_GROWTH: f64 = 1.5;

/// After a failure or a violation, samples keep within this share of the distance to it.
const RETREAT: f64 = 0.25;

/// What a run has established, whichever method drives it. Methods can only read it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct State {
    pub transform: Arc<Transform>,
    pub sense: Sense,
    pub bounds: Bounds,
    pub dials: Dials,
    pub constants: Constants,
    /// Present if the problem is text and the method uses constants.
    #[serde(skip)]
    pub formulas: Option<Formulas>,
    /// Half the side of the box around the iterate on which missing constants are kept proved.
    pub(super) proof_radius: Option<f64>,
    /// The constraints whose proofs were too loose to go on with.
    pub(super) unproved: Vec<usize>,

    /// The start came with gradients, and so will any sample that asks for them.
    pub has_derivatives: bool,
    pub rounding: Rounding,
    pub noise: Noise,
    pub drift: Drift,
    /// Where the latest sample was taken. `maxStep` counts from here.
    pub last_applied: Vector,
    /// xₖ: the last point that the method accepted.
    pub iterate: Sample,
    /// The safe sample with the lowest objective, which is what the user gets.
    /// Under noise, the iterate with the lowest upper confidence bound.
    pub best: Sample,
    /// How far from the iterate a sample may lie. It shrinks after a failure or a violation.
    pub reach: f64,
    /// Doubles with each iterate, so that a stray failure is soon forgotten and a lasting one is not.
    reach_growth: f64,
    /// The latest gradients, against which every sample is checked.
    pub model: Option<LocalModel>,
    pub(super) iterations: usize,
}

impl State {
    pub fn new(
        start: Sample,
        transform: &Arc<Transform>,
        is_time_told: bool,
    ) -> Result<Self, Error> {
        let constants = Constants::new(transform, start.f.len())?;
        Ok(Self {
            transform: transform.clone(),
            sense: transform.spec.sense,
            bounds: transform.bounds(),
            dials: transform.dials(),
            rounding: Rounding::new(&start, &constants.lipschitz),
            constants,
            formulas: None,
            proof_radius: None,
            unproved: Vec::new(),
            has_derivatives: start.gradients.is_some(),
            iterations: 0,
            noise: Noise::new(transform, start.f.len())?,
            drift: Drift::new(transform, &start, is_time_told)?,
            last_applied: start.x.clone(),
            best: start.values_only(),
            iterate: start,
            reach: f64::INFINITY,
            reach_growth: 1.0,
            model: None,
        })
    }

    /// d, the number of free variables.
    pub fn dimension(&self) -> usize {
        self.iterate.x.len()
    }

    /// The indices of the constraints among the functions.
    pub fn constraints(&self) -> std::ops::Range<usize> {
        1..self.iterate.f.len()
    }

    /// The indices of the constraints that are computed from the settings.
    pub fn known_constraints(&self) -> std::ops::Range<usize> {
        1..self.transform.first_measured()
    }

    pub fn is_known(&self, i: usize) -> bool {
        self.known_constraints().contains(&i)
    }

    /// No single reading can be taken for the present truth, so a model must name the best point.
    pub fn is_uncertain(&self) -> bool {
        self.noise.is_present() || self.is_changing()
    }

    /// The plant drifts, or is expected to.
    pub fn is_changing(&self) -> bool {
        self.drift.is_present() || self.transform.spec.is_timed()
    }

    /// A bound on the error of one measurement of function i.
    pub fn value_error(&self, i: usize) -> f64 {
        self.mean_error(i, 1)
    }

    /// A bound on the error of a mean of `repeats` measurements of function i.
    pub fn mean_error(&self, i: usize, repeats: usize) -> f64 {
        self.rounding.of(i) + self.noise.bound(i, repeats)
    }

    /// How far constraint i can rise from `at` and still be at or below 0, also after rounding.
    pub fn slack(&self, at: &Sample, i: usize) -> f64 {
        (-at.f[i] - self.noise.bound(i, at.repeats) - 2.0 * self.rounding_for_proof(i)).max(0.0)
    }

    /// A length to go by where nothing else limits a step.
    pub fn stride(&self) -> f64 {
        self.iterate.x.norm().max(1.0)
    }

    /// `gradient`, but 0 for each variable that a bound keeps from moving down it.
    pub fn free_part(&self, mut gradient: Vector) -> Vector {
        for (j, sign, value) in self.bounds.sides(&self.iterate.x) {
            if value == 0.0 && sign * gradient[j] < 0.0 {
                gradient[j] = 0.0;
            }
        }
        gradient
    }

    /// Returns the length of the step.
    pub(super) fn move_to(&mut self, sample: Sample) -> f64 {
        self.weigh_iterate(&sample);
        let step = sample.x.metric_distance(&self.iterate.x);
        self.iterate = sample;
        self.reach_growth *= 2.0;
        self.reach *= self.reach_growth;
        self.iterations += 1;
        step
    }

    /// Replaces the iterate's values by a new mean at the same point. No iteration is counted.
    pub fn remeasure(&mut self, mean: Sample) {
        if self.best.id == self.iterate.id && mean.repeats >= self.best.repeats && !mean.violates()
        {
            self.best = mean.values_only();
        }
        self.weigh_iterate(&mean);
        self.iterate = mean;
    }

    /// Makes `sample` the best point if, whatever the noise did, it is safe and has a lower ceiling.
    pub fn weigh(&mut self, sample: &Sample) {
        let ceiling = |at: &Sample, i: usize| at.f[i] + self.noise.bound(i, at.repeats);
        let safe = self.constraints().all(|i| ceiling(sample, i) <= 0.0);
        if safe && ceiling(sample, 0) < ceiling(&self.best, 0) {
            self.best = sample.values_only();
        }
    }

    /// Whether `sample` is better than the iterate and clear of the limits, beyond doubt.
    pub fn is_better_iterate(&self, sample: &Sample) -> bool {
        let ceiling = |at: &Sample| at.f[0] + self.mean_error(0, at.repeats);
        ceiling(sample) < ceiling(&self.iterate)
            && sample.x != self.iterate.x
            && self.constraints().all(|i| self.slack(sample, i) > 0.0)
            && (sample.gradients.is_some() || self.iterate.gradients.is_none())
    }

    /// After a violation at a point that was asked for.
    pub fn refute_by(&mut self, sample: &Sample) {
        for i in self.noise.violations(sample) {
            self.constants.grow(i);
            self.drift.raise(i, DRIFT_GROWTH * self.drift.rates[i]);
        }
    }

    /// Takes in what a reading shows of its own precision.
    pub fn measure_rounding(&mut self, reading: &Sample) {
        self.rounding.observe_reading(reading);
        self.update_coarse_errors();
    }

    pub fn update_coarse_errors(&mut self) {
        let functions = if self.noise.is_repeatable { self.iterate.f.len() } else { 0 };
        for i in self.transform.measured(0..functions) {
            self.noise.bound_by(i, self.rounding.coarse_error(i));
        }
    }

    /// The plant has changed, and only `sample` still describes it.
    pub fn begin_anew(&mut self, sample: Sample) {
        (self.best, self.iterate) = (sample.values_only(), sample);
        (self.model, self.reach) = (None, f64::INFINITY);
    }

    /// The gate weighs exact samples as they come. The lowest of all noisy ones would be a fluke.
    fn weigh_iterate(&mut self, sample: &Sample) {
        if self.noise.is_present() {
            self.weigh(sample);
        }
    }

    /// Keeps the next samples well short of one that failed or broke a limit.
    pub fn retreat_from(&mut self, failed: &Sample) {
        let distance = failed.x.metric_distance(&self.iterate.x);
        if distance > 0.0 {
            (self.reach, self.reach_growth) = (self.reach.min(RETREAT * distance), 1.0);
        }
    }

    /// How far two readings of function i may be off before they contradict anything.
    pub fn benefit_of_doubt(&self, i: usize) -> f64 {
        (BENEFIT_OF_DOUBT * self.rounding.of(i)).max(2.0 * self.rounding.at_most(i))
    }

    /// Raises every constant that `sample` contradicts.
    pub fn check_constants(&mut self, sample: &Sample) {
        let distance = sample.x.metric_distance(&self.iterate.x);
        if distance == 0.0 {
            return;
        }
        let modelled = self.model.as_ref().map_or(usize::MAX, |model| model.at.repeats);
        let repeats = modelled.min(self.iterate.repeats);
        let doubt = sample.f.map_with_location(|i, _, f| {
            let noise = self.noise.bound(i, sample.repeats) + self.noise.bound(i, repeats);
            let drift = self.drift.between(i, self.iterate.time, sample.time);
            noise + drift + self.benefit_of_doubt(i) + BENEFIT_OF_DOUBT * f64::EPSILON * f.abs()
        });
        let curvatures = self.model.as_ref().map(|model| model.curvatures_shown(sample, &doubt));
        for i in 0..sample.f.len() {
            let secant = ((sample.f[i] - self.iterate.f[i]).abs() - doubt[i]) / distance;
            let told = sample.gradients.as_ref().filter(|_| !self.noise.is_present());
            let slope = told.map_or(secant, |gradients| gradients.norms()[i].max(secant));
            self.constants.confront(i, slope, curvatures.as_ref().map_or(0.0, |shown| shown[i]));
        }
    }
}
