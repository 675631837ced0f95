//! Bounds on each function's true value at a point that has not been measured.
//!
//! A method names one `Bound` for each point. That one admits the point, is checked by the gate
//! before the point is handed out, and is what `forecast` shows.

mod remainder;
mod segment;
mod set_membership;
mod taylor;

pub use segment::Segment;
pub use set_membership::{SetMembership, Site, affine};
pub use taylor::gradient_drift;

pub const UNKNOWN: [f64; 2] = [f64::NEG_INFINITY, f64::INFINITY];

/// For function i, a range that holds its true value at one point. The second argument is a level:
/// any range that stays below it will do, which may be quicker to find than the tightest.
pub type Bound<'a> = Box<dyn Fn(usize, f64) -> [f64; 2] + 'a>;
