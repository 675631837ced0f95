//! A program written against release 0.1.0, which every later release must compile and pass.
//!
//! It holds what a caller can rely on, and not the points asked for or the wording of messages.
//! Add to it, but change nothing in it to suit a change in the crate.

mod control;
mod disc;
mod optimizer;
mod saved;
mod session;
mod texts;
mod traits;
