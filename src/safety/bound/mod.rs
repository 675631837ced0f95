//! Bounds on a function's true value at a point that has not been measured.

mod remainder;
mod set_membership;
mod taylor;

pub use set_membership::{SetMembership, Site, affine};
pub use taylor::gradient_drift;
