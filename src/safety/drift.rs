//! A plant that changes by itself. An old reading is a less accurate one, (S3).

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use crate::problem::wording::rounded;
use crate::problem::{Error, Sample, Vector};
use crate::transform::Transform;

/// Where times are told, the next sample is expected within this many times the longest of so many
/// latest intervals. A sample that comes later is reported, if its forecast has lapsed by then.
const LATENESS: f64 = 1.5;
const INTERVALS_KEPT: usize = 8;
/// Before the first interval, within this share of the time that the start's slack would last.
const FIRST_WAIT: f64 = 0.05;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Drift {
    /// D for each function: the most that it changes per unit of time.
    pub rates: Vector,
    /// As the user gave them. Readings that contradict one replace it by an estimate.
    given: Vector,
    /// The formulas prove that no constraint changes faster.
    pub is_proved: bool,
    /// The time of the latest sample, and the time for which bounds hold: that of the next.
    pub latest: f64,
    pub due: f64,
    /// None where time is counted in samples.
    intervals: Option<VecDeque<f64>>,
}

impl Drift {
    pub fn new(transform: &Transform, start: &Sample, is_time_told: bool) -> Result<Self, Error> {
        let rates = transform.spread("drift", &transform.spec.drift, start.f.len())?;
        let rates =
            Vector::from_iterator(rates.len(), rates.iter().map(|rate| rate.unwrap_or(0.0)));
        let lifetimes =
            (1..rates.len()).filter(|&i| rates[i] > 0.0).map(|i| -start.f[i] / rates[i]);
        let lifetime = lifetimes.reduce(f64::min).unwrap_or(0.0).max(0.0);
        let wait = if is_time_told { FIRST_WAIT * lifetime } else { 1.0 };
        let intervals = is_time_told.then(VecDeque::new);
        Ok(Self {
            given: rates.clone(),
            is_proved: false,
            rates,
            latest: start.time,
            due: start.time + wait,
            intervals,
        })
    }

    pub fn is_present(&self) -> bool {
        !cfg!(compact) && self.rates.iter().any(|rate| *rate > 0.0)
    }

    pub fn is_estimated(&self, i: usize) -> bool {
        self.rates[i] > self.given[i]
    }

    /// The time from one sample to the next.
    pub fn interval(&self) -> f64 {
        self.due - self.latest
    }

    /// After a sample at `time`.
    pub fn advance(&mut self, time: f64) {
        let wait = match &mut self.intervals {
            None => 1.0,
            Some(_) if time == self.latest => self.due - self.latest,
            Some(intervals) => {
                intervals.truncate(INTERVALS_KEPT - 1);
                intervals.push_front(time - self.latest);
                LATENESS * intervals.iter().copied().fold(0.0, f64::max)
            }
        };
        (self.latest, self.due) = (time, time + wait);
    }

    /// How far function i may move between two times.
    pub fn between(&self, i: usize, first: f64, second: f64) -> f64 {
        self.rates[i] * (second - first).abs()
    }

    /// How far function i may have moved from `sample` by the time that the next one is due.
    pub fn since(&self, i: usize, sample: &Sample) -> f64 {
        self.between(i, sample.time, self.due)
    }

    /// For how long after the latest sample constraint i keeps its limit, if it is at most `bound`
    /// when the next is due.
    pub fn lifetime(&self, i: usize, bound: f64) -> f64 {
        match self.rates[i] {
            _ if bound > 0.0 || bound.is_nan() => 0.0,
            0.0 => f64::INFINITY,
            rate => self.interval() - bound / rate,
        }
    }

    /// Allows from now on for at least this rate.
    pub fn raise(&mut self, i: usize, rate: f64) {
        self.rates[i] = self.rates[i].max(rate);
    }

    /// A sentence on the functions whose rates had to be estimated.
    pub fn warning(&self, transform: &Transform) -> Option<String> {
        let estimated: Vec<usize> =
            (0..self.rates.len()).filter(|&i| self.is_estimated(i)).collect();
        let phrase =
            |&i: &usize| format!("{} for {}", rounded(self.rates[i]), transform.function_label(i));
        let mut list: Vec<String> = estimated.iter().take(5).map(phrase).collect();
        list.extend((estimated.len() > list.len()).then(|| "and more".into()));
        let faster = if self.given.max() > 0.0 { " faster than \"drift\" says" } else { "" };
        (!list.is_empty()).then(|| {
            format!(
                "The plant drifts{faster}. Allowing a change per {} of {}.",
                self.unit(),
                list.join(", ")
            )
        })
    }

    pub fn unit(&self) -> &'static str {
        if self.intervals.is_some() { "unit of time" } else { "sample" }
    }
}
