//! Optimize a system by experiment without ever breaking its limits.

mod problem;

pub use problem::{Error, PerFunction, Problem, Span, Values};
