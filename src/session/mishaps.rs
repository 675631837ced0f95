use serde::{Deserialize, Serialize};

use crate::method::kit::Noise;
use crate::problem::wording::{counted, rounded};
use crate::problem::{Problem, Sample};

/// What happened in a run that its guarantee does not cover.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Mishaps {
    /// Samples at other points than those asked for.
    pub unasked: usize,
    /// Readings above a limit by no more than noise explains.
    doubtful: usize,
    /// The latest violation beyond doubt: the sample's number, the function and its value.
    violation: Option<(usize, usize, f64)>,
}

impl Mishaps {
    /// Looks at a reading or a mean.
    pub fn inspect(&mut self, sample: &Sample, noise: &Noise) {
        match noise.violations(sample).next() {
            Some(i) => self.violation = Some((sample.id + 1, i, sample.f[i])),
            None => self.doubtful += usize::from(sample.repeats == 1 && sample.violates()),
        }
    }

    /// How many readings above a limit are put down to noise. After a violation, none is.
    pub fn excused(&self) -> usize {
        if self.violation.is_some() { 0 } else { self.doubtful }
    }

    /// `was_promised` says whether the method keeps every sample safe.
    pub fn warnings(&self, problem: &Problem, was_promised: bool) -> Vec<String> {
        let violation = self.violation.filter(|_| was_promised).map(|(number, i, excess)| {
            let (label, excess) = (problem.function_label(i), rounded(excess));
            format!("Sample {number} broke {label} by {excess}, and the method drew back.")
        });
        let doubt = (self.excused() > 0).then(|| {
            let readings = counted(self.doubtful, "reading");
            format!("{readings} lay beyond a limit, by no more than noise explains.")
        });
        let unasked = (self.unasked > 0).then(|| {
            let samples = counted(self.unasked, "sample");
            format!("The guarantee does not cover {samples} taken elsewhere than asked.")
        });
        [violation, doubt, unasked].into_iter().flatten().collect()
    }
}
