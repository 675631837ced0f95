//! The small convex programs that methods solve at each step. No experiment is spent here.

mod ball_qcqp;
mod basis;
mod kernel;
mod least_squares;

pub use ball_qcqp::{BallQcqp, Balls, Infeasible};
pub use least_squares::bounded_least_squares;
