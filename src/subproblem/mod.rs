//! The small programs that methods solve at each step. No experiment is spent here.

mod ball_qcqp;
mod basis;
mod cutting_planes;
#[cfg(not(compact))]
mod evidence;
#[cfg(not(compact))]
mod integer_program;
mod least_squares;
mod linear_program;
mod metric;
mod posterior;
mod slab_program;

#[cfg(not(target_arch = "wasm32"))]
pub use ball_qcqp::recorder;
pub use ball_qcqp::{BallQcqp, Balls, Infeasible};
pub use cutting_planes::{Cuts, Unsolved, minimize_with_cuts};
#[cfg(not(compact))]
pub use evidence::Evidence;
#[cfg(not(compact))]
pub use integer_program::{Side, minimize_on_lattice};
pub use kernel::{dot, norm, sum_of};
pub use least_squares::bounded_least_squares;
pub use linear_program::minimize_in_diamond;
pub use metric::Metric;
pub use posterior::Posterior;
pub use slab_program::{Basis, Slab, SlabProgram};

use crate::problem::kernel;
