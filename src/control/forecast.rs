//! What a model expects after some recent samples, whichever way its error is bounded.

use crate::problem::{Matrix, Vector};

/// ŷ = `free` + `response` u, with all signals measured from rest and stacked step after step.
pub struct Forecast {
    pub free: Vector,
    pub response: Matrix,
    pub spread: Box<dyn Spread>,
}

pub trait Spread {
    /// The error bars under some inputs, which are convex in them, and each one's gradient as a row.
    fn bars_and_slopes(&self, inputs: &Vector) -> (Vector, Matrix);

    /// For each output, the thesis's bound on the 2-norm of its error, where that applies.
    fn printed_bounds(&self, _inputs: &Vector) -> Vec<f64> {
        Vec::new()
    }
}
