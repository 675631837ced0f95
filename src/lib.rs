//! Optimize a system by experiment without ever breaking its limits.

// Some of what the core records and offers is read only by the page.
#![cfg_attr(not(feature = "browser"), allow(dead_code, unused_imports))]

mod grid;
mod language;
mod method;
#[cfg(feature = "bindings")]
mod plot;
mod problem;
mod session;
mod subproblem;
#[cfg(feature = "bindings")]
mod wasm;

pub use grid::{GridLimits, PowerGrid};
pub use language::Model;
pub use method::kit::{Guarantee, SettingValue, Source};
pub use problem::{Error, PerFunction, Problem, Span, Values};
pub use session::{ConstantsInUse, Forecast, Options, Report, Session, Status, minimize, solve};

/// For this crate's own tests and benchmarks. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::grid::Simulator;
    pub use crate::method::METHODS;
    pub use crate::session::solve_watched;
    pub use crate::subproblem::{BallQcqp, Balls, Infeasible};
}
