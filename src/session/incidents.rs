use crate::history::{Observation, Origin, Summary};
use crate::problem::Sample;
use crate::problem::wording::{counted, rounded};
use crate::safety::Noise;
use crate::spec::Spec;

/// The counts of what has gone wrong in a run, or is not covered by its guarantee.
#[derive(Clone, Debug, Default)]
pub struct Incidents {
    pub failed: usize,
    /// Samples above a limit: by their true values in a simulation, and else by their readings.
    pub above_limit: usize,
    displaced: usize,
    /// Readings above a limit by no more than noise explains.
    doubtful: usize,
    /// The latest violation beyond doubt: the sample's number, the function and its value.
    violation: Option<(usize, usize, f64)>,
    /// Since the last iterate: failed samples, and displaced ones that the method could not use.
    pub recent_failures: usize,
    pub recent_unusable: usize,
}

impl Incidents {
    pub fn count(&mut self, observation: &Observation, summary: &Summary) {
        if observation.origin.is_sample() {
            self.failed += usize::from(summary.failed);
            self.above_limit += usize::from(summary.is_unsafe());
            self.displaced += usize::from(matches!(observation.origin, Origin::Displaced { .. }));
        }
    }

    pub fn inspect(&mut self, observation: &Observation, noise: &Noise) {
        let sample = &observation.sample;
        if observation.origin.is_sample() && sample.violates() {
            self.doubtful += usize::from(noise.violations(sample).next().is_none());
            self.inspect_mean(sample, noise);
        }
    }

    pub fn inspect_mean(&mut self, sample: &Sample, noise: &Noise) {
        if let Some(i) = noise.violations(sample).next() {
            self.violation = Some((sample.id + 1, i, sample.f[i]));
        }
    }

    /// After an iteration that went well.
    pub fn forgive(&mut self) {
        (self.recent_failures, self.recent_unusable) = (0, 0);
    }

    /// How many readings above a limit are put down to noise. After a violation, none is.
    pub fn excused(&self) -> usize {
        if self.violation.is_some() { 0 } else { self.doubtful }
    }

    /// `was_promised` says whether the method keeps every sample safe.
    pub fn warnings(&self, spec: &Spec, was_promised: bool, excused: usize) -> Vec<String> {
        let violation = self.violation.filter(|_| was_promised).map(|(number, i, excess)| {
            let (label, excess) = (spec.function_label(i), rounded(excess));
            format!("Sample {number} broke {label} by {excess}, and the method drew back.")
        });
        let doubt = (excused > 0).then(|| {
            let readings = counted(excused, "reading");
            format!("{readings} lay beyond a limit, by no more than noise explains.")
        });
        let displaced = (self.displaced > 0).then(|| {
            let samples = counted(self.displaced, "sample");
            format!("The guarantee does not cover {samples} taken elsewhere than asked.")
        });
        [violation, doubt, displaced].into_iter().flatten().collect()
    }
}
