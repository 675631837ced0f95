//! Optimize a system by experiment without ever breaking its limits.

mod language;
mod method;
mod problem;
mod session;
mod subproblem;

pub use language::Model;
pub use method::kit::{Guarantee, SettingValue};
pub use problem::{Error, PerFunction, Problem, Span, Values};
pub use session::{Options, Report, Session, Status, minimize};

/// For this crate's own tests and benchmarks. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::method::METHODS;
    pub use crate::subproblem::{BallQcqp, Balls, Infeasible};
}
