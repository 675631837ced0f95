//! What a method is, and the parts that methods are built from.

mod balls;
mod barrier;
mod constants;
mod context;
mod differences;
mod forecast;
mod formulas;
mod info;
mod line_search;
mod local_model;
mod noise;
mod optimality;
mod penalty;
mod proof;
mod protocol;
mod quasi_newton;
mod random;
mod rounding;
mod settings;
mod sketch;

pub use balls::{Projector, walls};
pub use barrier::{barrier_curvature, barrier_gradient, barrier_step, barrier_verdict};
pub use constants::Constants;
pub use context::Context;
pub use differences::{
    coordinate_probes, lipschitz_radius, plain_probes, probe_length_for, remeasurement,
    shortest_probe, slack_for_probing,
};
pub use formulas::Formulas;
pub use info::{Guarantee, Info, Need};
pub use line_search::Backtracking;
pub use local_model::{LocalModel, positive_root};
pub use noise::Noise;
pub use optimality::KktGaps;
pub use penalty::Penalty;
pub use proof::Source;
pub use protocol::{Leeway, Method, Next, Request, Role, Stop};
pub use quasi_newton::{QuasiNewton, damped_bfgs};
pub use random::Random;
pub use settings::{Setting, SettingValue, Settings};
pub use sketch::{Shape, Sketch, Wall};
