//! Problem text: read, compiled to a tape of operations, and run.
//!
//! `lexer` and `parser` turn text into `syntax`. `compiler` unrolls its loops into a `graph`, of
//! which the part that is needed becomes a `tape`. Everything numerical works on the tape alone.

mod chart;
mod compiler;
mod enclosure;
mod graph;
mod jacobian;
mod known;
mod lexer;
mod limits;
mod model;
mod operation;
mod parser;
mod places;
mod source;
mod substitution;
mod syntax;
mod tape;
#[cfg(test)]
mod tests;

pub use chart::{Chart, Mark, Shape};
pub use enclosure::{Enclosure, Interval};
pub use known::{Equality, Known, Side};
pub use model::Model;
pub use places::Places;
pub use substitution::Replacement;
