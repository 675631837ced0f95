//! Everything that a guarantee rests on. Nothing here is tuned for speed.
//! docs/safety.md has the arguments, and docs/algorithm.md the formulas that comments cite.

pub mod bound;
mod constants;
mod curvature;
mod drift;
mod formulas;
mod gradient_enclosure;
mod guarantee;
mod lattice;
mod linearization;
mod local_model;
mod noise;
mod proof;
mod rounding;
mod state;

pub use constants::Constants;
pub use curvature::DirectionalCurvature;
pub use formulas::Formulas;
pub use gradient_enclosure::GradientEnclosure;
pub use guarantee::{Guarantee, Source};
pub use local_model::LocalModel;
pub use noise::Noise;
pub use state::State;
