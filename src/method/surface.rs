//! What a method believes, for a person to look at. Reading it changes nothing.

use serde::{Deserialize, Serialize};

use crate::problem::Vector;

/// A function's true value at one point, as a fit has it.
#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub mean: f64,
    pub deviation: f64,
}

/// Why a point is asked for, where it is neither a step nor a probe.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Errand {
    /// Its last reading was far from the forecast.
    Confirm,
    CheckDrift,
    /// Drift has used up the margin from a limit.
    Retreat,
}

/// The fitted functions, set up once for many points.
pub trait Surface {
    fn estimate(&self, i: usize, x: &Vector) -> Estimate;

    /// As `Method::bound_at`.
    fn range(&self, i: usize, x: &Vector, enough: f64) -> [f64; 2];

    /// The objective's range, if it were doubted as much as a constraint is. The method's own is
    /// too narrow to show, since nothing but a poor step comes of trusting it.
    fn wary_objective(&self, x: &Vector) -> [f64; 2];

    /// Trials that failed or broke a limit keep the method away from `x`.
    fn shuns(&self, x: &Vector) -> bool;

    fn errand(&self) -> Option<Errand>;
}
