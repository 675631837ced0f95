use serde::{Deserialize, Serialize};

use crate::method::Request;
use crate::problem::{Sample, Vector};

/// A request while it is being measured: point after point, each as often as it asks.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Batch {
    pub request: Request,
    /// One mean for each point that is done.
    measured: Vec<Sample>,
    /// The mean so far at the next point.
    partial: Option<Sample>,
    done: usize,
}

impl Batch {
    pub fn new(request: Request) -> Self {
        Self { request, measured: Vec::new(), partial: None, done: 0 }
    }

    /// The point of each reading still to be taken.
    pub fn waiting(&self) -> impl Iterator<Item = &Vector> {
        let points = self.request.points.iter().skip(self.done);
        let readings = points.flat_map(|x| std::iter::repeat_n(x, self.request.repeats));
        readings.skip(self.partial.as_ref().map_or(0, |mean| mean.repeats))
    }

    /// Whether a reading at `x` may join those taken so far for the next point.
    pub fn accepts(&self, x: &Vector) -> bool {
        self.partial.as_ref().is_none_or(|mean| mean.x == *x)
    }

    /// Returns the mean, if this was the last reading at its point.
    pub fn add(&mut self, mut reading: Sample) -> Option<&Sample> {
        if let Some(earlier) = self.partial.take().filter(|mean| mean.x == reading.x) {
            reading.repeats += earlier.repeats;
            reading.time = earlier.time + (reading.time - earlier.time) / reading.repeats as f64;
            reading.f = &earlier.f + (&reading.f - &earlier.f) / reading.repeats as f64;
        }
        if reading.repeats < self.request.repeats {
            self.partial = Some(reading);
            return None;
        }
        self.done += 1;
        self.measured.push(reading);
        self.measured.last()
    }

    pub fn is_done(&self) -> bool {
        self.done == self.request.points.len()
    }

    pub fn take_measured(&mut self) -> Vec<Sample> {
        std::mem::take(&mut self.measured)
    }
}
