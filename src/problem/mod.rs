//! The plain values that all else is built from: points, bounds, samples and errors.

mod bounds;
mod dials;
mod error;
mod gradients;
pub mod kernel;
mod limits;
mod order;
mod per_function;
mod random;
mod roots;
mod sense;
mod sparse_rows;
mod values;
pub mod wording;

pub use bounds::Bounds;
pub use dials::Dials;
pub use error::{Error, Span};
pub use gradients::Gradients;
pub use limits::{MAX_CONSTRAINTS, MAX_VARIABLES, check_jacobian};
pub use order::SortByValue;
pub use per_function::PerFunction;
pub use random::Random;
pub use roots::positive_root;
pub use sense::Sense;
pub use sparse_rows::SparseRows;
pub use values::{Sample, Values};

pub type Vector = nalgebra::DVector<f64>;
pub type Matrix = nalgebra::DMatrix<f64>;
