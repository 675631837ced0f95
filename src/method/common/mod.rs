//! The parts that methods are built from.

mod balls;
mod barrier;
mod differences;
mod line_search;
mod optimality;
mod penalty;
mod quasi_newton;

pub use balls::{Projector, walls};
pub use barrier::{barrier_curvature, barrier_gradient, barrier_step, barrier_verdict};
pub use differences::{
    coordinate_probes, lipschitz_radius, plain_probes, probe_length_for, remeasurement,
    shortest_probe, slack_for_probing,
};
pub use line_search::Backtracking;
pub use optimality::KktGaps;
pub use penalty::Penalty;
pub use quasi_newton::{QuasiNewton, damped_bfgs};
