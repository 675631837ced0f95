//! Work done on the model before the first sample: a safe start, and estimates of L and M.
//!
//! Only this module looks inside the black box, and nothing it tries counts as a sample.

mod constants;
mod dispatch;
mod goal;
mod projection;
mod safe_start;
mod scale;
mod sensitivity;

pub use constants::estimate_constants;
pub use safe_start::{find_safe_start, solve_as_it_stands};
