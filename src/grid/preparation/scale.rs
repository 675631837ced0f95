//! The units in which methods see the variables.
//!
//! One M serves every direction, so the variable that bends the limits most sets the length of
//! every step. In per unit that is some voltage, by a factor of hundreds. So each variable is
//! rescaled until all bend the limits about equally, as in Ruiz's equilibration.

use fastrand::Rng;

use super::dispatch::{set_points, usable_outputs};
use super::sensitivity::Sensitivity;
use crate::grid::case::{ACTIVE, REACTIVE};
use crate::grid::formulation::{Formulation, Limit, Variable};
use crate::grid::physics::Flows;
use crate::problem::Vector;

const ROUNDS: usize = 3;
/// A variable may bend nothing, as a second generator at the slack's bus does. It is taken to bend
/// this share of what the median one does.
const LEAST_BEND: f64 = 1.0 / 16.0;
/// Between 0, where the scales are the ranges, and 1, where curvature alone sets them.
const BALANCE: f64 = 0.7;
const SMALLEST: f64 = 1e-6;

/// As `Spec::scale`.
pub fn variable_scale(model: &Formulation, start: &Flows, random: &mut Rng) -> Vec<f64> {
    let outputs = [ACTIVE, REACTIVE].map(|kind| usable_outputs(model.case(), kind));
    let range = |variable: &Variable| match variable.generator {
        Some(generator) => outputs[variable.kind][generator].width(),
        None => variable.bounds.width().min(Limit::WIDEST_VOLTAGE),
    };
    let ranges = Vector::from_vec(model.variables.iter().map(range).collect());
    let mut scale = ranges.clone();
    for _ in 0..ROUNDS {
        let bends = bends(model, start, scale.as_slice(), random);
        let median = median(bends.as_slice());
        if median.is_normal() {
            scale.zip_apply(&bends, |unit, bend| *unit /= (bend / median).max(LEAST_BEND).sqrt());
        }
    }
    scale.zip_apply(&ranges, |unit, range| *unit = range * libm::pow(*unit / range, BALANCE));
    let largest = scale.max();
    let share = |unit: f64| if unit / largest > SMALLEST { unit / largest } else { SMALLEST };
    scale.iter().map(|&unit| power_of_two_near(share(unit).min(1.0))).collect()
}

/// For each variable, the norm of its rows in all the limits' Hessians, from one random product each.
fn bends(model: &Formulation, flows: &Flows, scale: &[f64], random: &mut Rng) -> Vector {
    let point = Sensitivity::new(model, scale, &set_points(model, flows), flows.clone());
    let mut squares = Vector::zeros(scale.len());
    for (index, limit) in model.limits.iter().enumerate() {
        let signs = squares.map(|_| if random.bool() { 1.0 } else { -1.0 });
        let product = (point.of(index + 1).hessian_times)(&signs) / limit.scale;
        squares += product.component_mul(&product);
    }
    squares.map(f64::sqrt)
}

fn median(values: &[f64]) -> f64 {
    *values.to_vec().select_nth_unstable_by(values.len() / 2, f64::total_cmp).1
}

/// So that scaling rounds nothing.
fn power_of_two_near(value: f64) -> f64 {
    libm::ldexp(1.0, libm::ilogb(value * std::f64::consts::SQRT_2))
}
