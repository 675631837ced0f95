//! Optimize a system by experiment without ever breaking its limits.

// Much is used by only one of the bindings. The lint runs with all of them.
#![cfg_attr(
    not(all(feature = "browser", feature = "playground-bindings", feature = "python-bindings")),
    allow(dead_code, unused_imports)
)]

pub mod control;
mod grid;
mod history;
#[cfg(feature = "browser")]
mod lab;
mod language;
mod method;
#[cfg(any(feature = "bindings", feature = "python-bindings"))]
mod plot;
mod problem;
#[cfg(feature = "python-bindings")]
#[doc(hidden)]
pub mod python;
mod safety;
mod session;
mod spec;
mod subproblem;
mod transform;
#[cfg(feature = "bindings")]
mod wasm;

pub use grid::{GridLimits, PowerGrid};
pub use language::Model;
pub use problem::{Error, PerFunction, Span, Values};
pub use safety::{Guarantee, Source};
pub use session::{ConstantsInUse, Forecast, Report, Session, Status, minimize, solve};
pub use spec::{Options, Problem, SettingValue};

/// For this crate's own tests and benchmarks. It may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::grid::{Day, Simulator};
    pub use crate::method::METHODS;
    pub use crate::session::{solve_as, solve_watched};
    #[cfg(not(target_arch = "wasm32"))]
    pub use crate::subproblem::recorder::{Recorded, record_subproblems};
    pub use crate::subproblem::{BallQcqp, Balls, Infeasible};
}
