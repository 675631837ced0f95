//! What is optimized: variables, bounds, constants and measured values.

mod bounds;
mod definition;
mod dials;
mod error;
mod gradients;
pub mod kernel;
mod order;
mod per_function;
mod values;
pub mod wording;

pub use bounds::Bounds;
pub use definition::{MAX_CONSTRAINTS, MAX_VARIABLES, Problem, Sense, check_jacobian};
pub use dials::Dials;
pub use error::{Error, Span};
pub use gradients::Gradients;
pub use order::SortByValue;
pub use per_function::PerFunction;
pub use values::{Sample, Values};

pub type Vector = nalgebra::DVector<f64>;
pub type Matrix = nalgebra::DMatrix<f64>;
