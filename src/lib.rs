//! Optimize a system by experiment without ever breaking its limits.

mod problem;
mod subproblem;

pub use problem::{Error, PerFunction, Problem, Span, Values};

/// For this crate's own tests and benchmarks. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::subproblem::{BallQcqp, Balls, Infeasible};
}
