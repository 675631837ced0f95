use serde::{Deserialize, Serialize};

use crate::method::kit::{Role, Sketch};

/// Sketches are dropped once they hold this many numbers (32 MB).
const SKETCH_BUDGET: usize = 4_000_000;

/// The history of a run. Its lists only ever grow, so it can be sent in pieces.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Record {
    pub entries: Vec<Entry>,
    /// The entries that became iterates, the start first.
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
    pub fn is_unsafe(&self) -> bool {
        self.tightest.is_some_and(|(_, value)| value > 0.0)
    }
}

impl Record {
    /// False once there is no room for more.
    pub fn keep_sketches(&mut self, sketches: &mut Vec<Sketch>) -> bool {
        sketches.iter_mut().for_each(Sketch::trim);
        self.sketch_size += sketches.iter().map(Sketch::size).sum::<usize>();
        self.sketches.append(sketches);
        self.sketch_size < SKETCH_BUDGET
    }
}
