//! The log of everything that a run was told. Only the session's gate writes to it.

mod observation;

pub use observation::{Observation, Origin, RequestId, Role};

use serde::{Deserialize, Serialize};

use crate::problem::{Sample, Vector};

/// Beyond so many values (32 MB), the oldest observations keep only their summaries.
const VALUE_BUDGET: usize = 4_000_000;

/// A run that nobody draws keeps from this many rows to twice as many. No method looks farther back.
const LATEST_ROWS: usize = 32_768;
/// Under `track` old readings say little, and a session's checkpoint holds them all.
const LATEST_TRACKED_ROWS: usize = 1024;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct History {
    rows: Vec<Row>,
    /// The rows from here on have all their values. So has the first that is current.
    first_whole: usize,
    /// The rows before this one describe a plant that has since changed.
    first_current: usize,
    samples: usize,
    earlier: usize,
    /// If it keeps only the start and the latest rows, how many of those at least.
    kept: Option<usize>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Row {
    /// Without derivatives, and without values once it is too old.
    pub observation: Observation,
    pub summary: Summary,
}

/// What is kept of every observation. A simulation puts in the values without noise.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Summary {
    pub objective: f64,
    /// Which of the measured constraints has the largest value, and that value.
    pub tightest: Option<(usize, f64)>,
    pub failed: bool,
}

impl Summary {
    pub fn of(sample: &Sample, first_measured: usize) -> Self {
        let measured = sample.f.iter().copied().skip(first_measured).enumerate();
        let tighter = |a: (usize, f64), b: (usize, f64)| if b.1 > a.1 { b } else { a };
        let tightest = measured.filter(|(_, g)| !g.is_nan()).reduce(tighter);
        Self { objective: sample.f[0], tightest, failed: sample.failed() }
    }

    pub fn is_unsafe(&self) -> bool {
        self.tightest.is_some_and(|(_, value)| value > 0.0)
    }
}

impl History {
    /// For a run that nobody draws, and that may be very long.
    pub fn forgetful(is_tracking: bool) -> Self {
        let kept = if is_tracking { LATEST_TRACKED_ROWS } else { LATEST_ROWS };
        Self { kept: Some(kept), ..Self::default() }
    }

    pub fn push(&mut self, observation: &Observation, summary: Summary) {
        let Observation { sample, origin, role, is_suspect } = observation;
        self.samples += usize::from(origin.is_sample());
        self.earlier += usize::from(!origin.is_sample());
        if let Some(kept) = self.kept.filter(|kept| self.rows.len() >= self.earlier + 2 * kept) {
            self.forget_all_but(kept);
        }
        let kept = Observation {
            sample: sample.values_only(),
            origin: origin.clone(),
            role: *role,
            is_suspect: *is_suspect,
        };
        self.rows.push(Row { observation: kept, summary });
        while (self.rows.len() - self.first_whole) * sample.f.len() > VALUE_BUDGET {
            if self.first_whole != self.first_current {
                self.rows[self.first_whole].observation.sample.f = Vector::zeros(0);
            }
            self.first_whole += 1;
        }
    }

    fn forget_all_but(&mut self, latest: usize) {
        let is_start = |row: &Row| row.observation.origin.is_sample() && !row.summary.failed;
        let start = (self.first_current..self.rows.len()).find(|&k| is_start(&self.rows[k]));
        let dropped = self.rows.len() - latest;
        let kept = start.filter(|&start| start < dropped).map(|start| self.rows[start].clone());
        let count = usize::from(kept.is_some());
        self.rows.splice(..dropped, kept);
        self.first_whole = self.first_whole.saturating_sub(dropped - count);
        self.first_current = self.first_current.saturating_sub(dropped);
    }

    pub fn earlier_measurements(&self) -> usize {
        self.earlier
    }

    /// How many observations are the run's own: all but earlier measurements.
    pub fn samples(&self) -> usize {
        self.samples
    }

    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The plant has changed: of the observations so far, only the latest still holds.
    pub fn begin_epoch(&mut self) {
        self.first_current = self.rows.len() - 1;
    }

    /// The first sample of the plant as it is now: the start, or where the run began anew.
    pub fn start(&self) -> Option<&Sample> {
        let first = self.current().find(|first| first.origin.is_sample() && !first.sample.failed());
        first.map(|observation| &observation.sample)
    }

    /// The observations of the plant as it is now that still have their values, oldest first.
    pub fn current(&self) -> impl DoubleEndedIterator<Item = &Observation> + Clone {
        let observations = self.rows[self.first_current..].iter().map(|row| &row.observation);
        observations.filter(|observation| !observation.sample.f.is_empty())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn push(history: &mut History, id: usize, functions: usize) {
        let (x, f) = (Vector::zeros(1), Vector::from_element(functions, -1.0));
        let sample = Sample { id, repeats: 1, time: 0.0, x, f, gradients: None };
        let (summary, origin) = (Summary::of(&sample, 1), Origin::Asked(RequestId(id)));
        history
            .push(&Observation { sample, origin, role: Role::Probe, is_suspect: false }, summary);
    }

    #[test]
    fn a_run_that_is_not_drawn_keeps_its_start_and_a_bounded_number_of_rows() {
        let mut history = History::forgetful(false);
        (0..5 * LATEST_ROWS).for_each(|id| push(&mut history, id, 2));
        assert!((LATEST_ROWS..=2 * LATEST_ROWS).contains(&history.rows().len()));
        assert_eq!((history.start().unwrap().id, history.samples()), (0, 5 * LATEST_ROWS));
    }

    #[test]
    fn a_long_run_with_many_constraints_keeps_the_first_and_the_latest_values() {
        let mut history = History::default();
        (0..100).for_each(|id| push(&mut history, id, 50_000));
        let whole: Vec<usize> =
            history.current().map(|observation| observation.sample.id).collect();
        assert_eq!(whole, [0].into_iter().chain(20..100).collect::<Vec<_>>());
        assert_eq!((history.samples(), history.rows()[5].summary.objective), (100, -1.0));
    }
}
