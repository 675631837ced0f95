//! Problem text: read, compiled to a tape of operations, and run.
//!
//! `lexer`, `notation` and `parser` turn text into `syntax`. `compiler` unrolls its loops into a `graph`, of
//! which the part that is needed becomes a `tape`. Everything numerical works on the tape alone.

mod chart;
mod compact;
mod compiler;
mod enclosure;
mod epigraph;
mod functions;
mod graph;
mod jacobian;
mod known;
mod lexer;
mod limits;
mod model;
mod notation;
mod operation;
mod parser;
mod places;
mod printing;
mod reading;
mod source;
mod sparsity;
mod start;
mod subscript;
mod substitution;
mod syntax;
mod tape;
#[cfg(test)]
mod tests;

pub use chart::{Chart, Mark, Shape};
pub use compiler::compile_known;
pub use enclosure::{Enclosure, Interval};
pub use known::{Equality, Known, Side};
pub use model::Model;
pub use places::Places;
pub use reading::Reading;
pub use start::Start;
pub use substitution::Replacement;
