//! The model's equations and limits, each as a convex set that a reading should lie in.

use super::dispatch::tied_reactive;
use crate::grid::case::Range;
use crate::grid::formulation::{Formulation, Limit, Quantity};
use crate::grid::physics::Reading;
use crate::grid::sparse::{Block, Pair, dot, length, scaled};

/// An imbalance of this fraction of the mean load weighs as much as missing a range by its width.
const BALANCE_SCALE: f64 = 0.1;
const FIXED_VOLTAGE_SCALE: f64 = 0.01;

#[derive(Clone, Debug)]
pub struct Goal {
    pub reading: Reading,
    pub set: Set,
    /// The distance from the set that counts as 1.
    pub scale: f64,
}

#[derive(Clone, Copy, Debug)]
pub enum Set {
    /// The reading's component along a unit vector lies in a range.
    Strip(Pair, Range),
    Disc(f64),
}

impl Set {
    /// One of the reading's two numbers lies in a range.
    pub fn along(axis: usize, range: Range) -> Self {
        Self::Strip(Block::IDENTITY.0[axis], range)
    }
}

impl Goal {
    /// The gradient of half the squared distance from the set, in units of `scale`.
    #[inline]
    pub fn pull(&self, value: Pair) -> Pair {
        let excess = match self.set {
            Set::Strip(normal, range) => {
                scaled(dot(normal, value) - range.clamp(dot(normal, value)), normal)
            }
            Set::Disc(radius) if length(value) > radius => {
                scaled(1.0 - radius / length(value), value)
            }
            Set::Disc(_) => [0.0; 2],
        };
        scaled((self.scale * self.scale).recip(), excess)
    }

    pub fn penalty(&self, value: Pair) -> f64 {
        let distance = length(self.pull(value)) * self.scale;
        distance * distance / 2.0
    }

    /// The derivative of `pull`. `None` inside the set.
    pub fn stiffness(&self, value: Pair) -> Option<Block> {
        let weight = (self.scale * self.scale).recip();
        let across = |normal: Pair, weight: f64| Block(normal.map(|n| scaled(weight * n, normal)));
        match self.set {
            Set::Strip(normal, range) => {
                let is_inside =
                    range.lower < dot(normal, value) && dot(normal, value) < range.upper;
                (!is_inside).then(|| across(normal, weight))
            }
            Set::Disc(radius) => (length(value) > radius).then(|| {
                let inside = radius / length(value);
                let mut stiffness = across(scaled(length(value).recip(), value), weight * inside);
                stiffness += Block::diagonal([weight * (1.0 - inside); 2]);
                stiffness
            }),
        }
    }
}

/// The balance of every bus, and every bound and limit moved in by `margin` of its scale.
pub fn goals(model: &Formulation, margin: f64) -> Vec<Goal> {
    let case = model.case();
    let demand = case.total_demand();
    let balance_scale = BALANCE_SCALE * demand / case.buses.len() as f64;
    let strip = |reading: Reading, normal: Pair, range: Range, scales: Range| {
        let Range { lower, upper } = range.narrowed(margin * range.width().min(scales.upper));
        let unit = length(normal).recip();
        let set = Set::Strip(scaled(unit, normal), Range::new(unit * lower, unit * upper));
        Goal { reading, set, scale: scales.clamp(range.width()) }
    };
    let powers = Range::new(balance_scale, demand);
    let voltages = Range::new(FIXED_VOLTAGE_SCALE, Limit::WIDEST_VOLTAGE);
    let ties = tied_reactive(case);
    let mut goals = Vec::new();
    for (bus, [active, mut reactive]) in case.generation_limits().into_iter().enumerate() {
        let [slope, intercept] = ties[bus];
        reactive += Range::new(intercept, intercept);
        goals.extend([
            strip(Reading::Generation(bus), [1.0, 0.0], active, powers),
            strip(Reading::Generation(bus), [-slope, 1.0], reactive, powers),
            strip(Reading::Phasor(bus), [0.0, 1.0], case.buses[bus].voltage_limits, voltages),
        ]);
    }
    for &Limit { quantity, range, scale, .. } in &model.limits {
        let set = match quantity {
            Quantity::Loading { rating, .. } => Set::Disc((1.0 - margin) * rating),
            Quantity::Angle { .. } => Set::along(0, range.narrowed(margin * scale)),
            _ => continue,
        };
        goals.push(Goal { reading: quantity.reading(), set, scale });
    }
    goals
}
