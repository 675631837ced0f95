use serde::{Deserialize, Serialize};

use crate::history::{Observation, Origin, Summary};
use crate::problem::Sample;
use crate::problem::wording::{counted, rounded};
use crate::safety::State;
use crate::transform::Transform;

/// The counts of what has gone wrong in a run, or is not covered by its guarantee.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Incidents {
    pub failed: usize,
    /// Samples above a limit: by their true values in a simulation, and else by their readings.
    pub above_limit: usize,
    displaced: usize,
    /// Samples that were taken after the time for which they were shown safe.
    pub lapsed: usize,
    /// Readings above a limit by no more than noise explains.
    doubtful: usize,
    /// The worst violation beyond doubt, and how many there were.
    violation: Option<Violation>,
    violations: usize,
    /// Each constraint's slack at the start, by which violations of different ones compare.
    first_slacks: Vec<f64>,
    /// Since the last iterate: failed samples, and displaced ones that the method could not use.
    pub recent_failures: usize,
    pub recent_unusable: usize,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Violation {
    sample: usize,
    function: usize,
    excess: f64,
    /// Over the slack at the start.
    severity: f64,
    was_asked: bool,
}

impl Incidents {
    pub fn count(&mut self, observation: &Observation, summary: &Summary) {
        if observation.origin.is_sample() {
            self.failed += usize::from(summary.failed);
            self.above_limit += usize::from(summary.is_unsafe());
            self.displaced += usize::from(matches!(observation.origin, Origin::Displaced { .. }));
        }
    }

    pub fn inspect(&mut self, observation: &Observation, state: &State) {
        let (sample, noise) = (&observation.sample, &state.noise);
        if self.first_slacks.is_empty() {
            self.first_slacks = state.iterate.f.iter().map(|value| value.abs()).collect();
        }
        if observation.origin.is_sample() && sample.violates() {
            self.doubtful += usize::from(noise.violations(sample).next().is_none());
            self.inspect_mean(sample, state, observation.origin.was_asked());
        }
    }

    pub fn inspect_mean(&mut self, sample: &Sample, state: &State, was_asked: bool) {
        self.violations += usize::from(state.noise.violations(sample).next().is_some());
        for function in state.noise.violations(sample) {
            let excess = sample.f[function];
            let severity = excess / self.first_slacks[function].max(f64::MIN_POSITIVE.sqrt());
            if self.violation.is_none_or(|worst| severity > worst.severity) {
                self.violation = Some(Violation {
                    sample: sample.id + 1,
                    function,
                    excess,
                    severity,
                    was_asked,
                });
            }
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
    pub fn warnings(
        &self,
        transform: &Transform,
        was_promised: bool,
        excused: usize,
    ) -> Vec<String> {
        let violation = self.violation.filter(|_| was_promised).map(|worst| {
            let (label, excess) = (transform.function_label(worst.function), rounded(worst.excess));
            let place = if worst.was_asked { "" } else { ", at a point that was not asked for" };
            let rank = match self.violations {
                1 => String::new(),
                count => format!(" That was the worst of {count} violations."),
            };
            format!("Sample {} broke {label} by {excess}{place}.{rank}", worst.sample)
        });
        let doubt = (excused > 0).then(|| {
            let readings = counted(excused, "reading");
            format!("{readings} lay beyond a limit, by no more than noise explains.")
        });
        let displaced = (self.displaced > 0).then(|| {
            let samples = counted(self.displaced, "sample");
            format!("The guarantee does not cover {samples} taken elsewhere than asked.")
        });
        let lapsed = (self.lapsed > 0).then(|| {
            let samples = counted(self.lapsed, "sample");
            format!("The guarantee does not cover {samples} taken later than the forecast held.")
        });
        [violation, doubt, displaced, lapsed].into_iter().flatten().collect()
    }
}
