//! Simulated plants in engineering units, on which `auto` is scored as a person with a rig meets it.
//!
//! The models are textbook physics with figures of our own; none describes a real machine. Their
//! optima are by benches/plant_optima.py, which uses SciPy and no method of this crate.

mod beam_line;
mod buck_converter;
mod burner;
mod centrifuge;
mod crane;
mod distillation;
mod feeder;
mod fuel_cell;
mod gas_lift;
mod milling;
mod motor_drive;
mod oil_cooler;
mod oscillation;
mod reflow_oven;
pub mod rig;
pub mod score;
mod tube_reactor;

use serde::Serialize;

/// Within each shape, by the number of settings.
pub const PLANTS: [&Plant; 14] = [
    &oil_cooler::PLANT,
    &motor_drive::PLANT,
    &distillation::PLANT,
    &fuel_cell::PLANT,
    &gas_lift::PLANT,
    &centrifuge::PLANT,
    &tube_reactor::PLANT,
    &milling::PLANT,
    &burner::PLANT,
    &beam_line::PLANT,
    &buck_converter::PLANT,
    &crane::PLANT,
    &reflow_oven::PLANT,
    &feeder::PLANT,
];

#[derive(Serialize)]
pub struct Plant {
    pub name: &'static str,
    pub shape: Shape,
    /// No method may be tuned on it, so that its scores show what a stranger's plant would get.
    pub is_held_out: bool,
    pub dials: &'static [Dial],
    /// The standard deviation of the objective's readings, and then of each limit's.
    pub noise: &'static [f64],
    pub optimum: Optimum,
    /// Once every limit has tightened by `rig::DRIFT` of its slack at the start.
    pub optimum_after_drift: Optimum,
    /// The objective, which is minimized, and then the limits, which hold up to 0.
    #[serde(skip)]
    pub truth: fn(&[f64]) -> Vec<f64>,
}

/// What the hardest of a plant's limits is like.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub enum Shape {
    Smooth,
    /// Flat where the run starts, and steep near the optimum.
    Steep,
    /// A maximum over time or over parts.
    Cornered,
}

#[derive(Clone, Copy, Serialize)]
pub struct Dial {
    pub start: f64,
    pub lower: f64,
    pub upper: f64,
    pub step: f64,
}

/// The best safe point, between the dials' steps as well as on them.
#[derive(Serialize)]
pub struct Optimum {
    pub objective: f64,
    pub x: &'static [f64],
}

impl Plant {
    pub fn start(&self) -> Vec<f64> {
        self.of_dials(|dial| dial.start)
    }

    pub fn of_dials(&self, part: impl Fn(&Dial) -> f64) -> Vec<f64> {
        self.dials.iter().map(part).collect()
    }

    pub fn budget(&self) -> usize {
        20 * (self.dials.len() + 1)
    }
}

impl Dial {
    pub const fn new(start: f64, [lower, upper]: [f64; 2], step: f64) -> Self {
        Self { start, lower, upper, step }
    }

    pub fn range(&self) -> f64 {
        self.upper - self.lower
    }
}
