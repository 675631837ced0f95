//! The units in which methods see the variables.
//!
//! One L and one M serve every direction, and in per unit a voltage moves the flows tens of times
//! as much as an output does. Unscaled, the voltages would set the length of every step.

use crate::grid::formulation::{Formulation, Variable};
use crate::grid::sparse::length;

/// 1 for an output. For a voltage, about the change that moves as much power as that.
pub fn variable_scale(model: &Formulation) -> Vec<f64> {
    let network = &model.network;
    let admittance = |bus: usize| -> f64 {
        let ends = network.terminals[bus].iter();
        ends.map(|terminal| length(network.sections[terminal.branch].own[terminal.end])).sum()
    };
    let scale = |variable: &Variable| match variable.generator {
        Some(_) => 1.0,
        None => power_of_two_near(admittance(variable.bus).recip().clamp(1e-6, 1.0)),
    };
    model.variables.iter().map(scale).collect()
}

/// So that scaling rounds nothing.
fn power_of_two_near(value: f64) -> f64 {
    libm::ldexp(1.0, libm::ilogb(value * std::f64::consts::SQRT_2))
}
