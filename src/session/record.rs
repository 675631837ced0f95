//! A run as the page draws it.

use serde::{Deserialize, Serialize};

use crate::history::{Role, Row};
use crate::method::Sketch;
use crate::transform::Transform;

/// Sketches are dropped once they hold this many numbers (32 MB).
const SKETCH_BUDGET: usize = 4_000_000;

/// What the history does not say. Its lists only ever grow, so it can be sent in pieces.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Record {
    is_drawn: bool,
    pub iterate_count: usize,
    /// If it is drawn: the numbers of the samples that became iterates, rising from the start.
    pub iterates: Vec<usize>,
    pub sketches: Vec<Sketch>,
    sketch_size: usize,
}

/// One sample, in the user's variables and with the objective as written.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Entry {
    pub x: Vec<f64>,
    pub objective: f64,
    /// The constraint with the largest value, and that value.
    pub tightest: Option<(usize, f64)>,
    pub role: Role,
    /// Some value is missing.
    pub failed: bool,
}

impl Entry {
    pub fn of(Row { observation, summary }: &Row, transform: &Transform) -> Self {
        Self {
            x: transform.expand(&observation.sample.x),
            objective: transform.signed(summary.objective),
            tightest: summary.tightest,
            role: observation.role,
            failed: summary.failed,
        }
    }

    pub fn is_unsafe(&self) -> bool {
        self.tightest.is_some_and(|(_, value)| value > 0.0)
    }
}

impl Record {
    pub fn new(is_drawn: bool) -> Self {
        Self { is_drawn, ..Self::default() }
    }

    pub fn add_iterates(&mut self, ids: Vec<usize>) {
        self.iterate_count += ids.len();
        // Pictures search this list, so a return to an earlier sample is left out.
        for id in ids.into_iter().filter(|_| self.is_drawn) {
            if self.iterates.last().is_none_or(|&last| last < id) {
                self.iterates.push(id);
            }
        }
    }

    /// False once there is no room for more.
    pub fn keep_sketches(&mut self, sketches: &mut Vec<Sketch>) -> bool {
        sketches.iter_mut().for_each(Sketch::trim);
        self.sketch_size += sketches.iter().map(Sketch::size).sum::<usize>();
        self.sketches.append(sketches);
        self.sketch_size < SKETCH_BUDGET
    }
}
