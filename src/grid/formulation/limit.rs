//! The quantities that must stay within limits, and the constraints that say so.

use crate::grid::case::{ACTIVE, REACTIVE, Range};
use crate::grid::physics::{Flows, Network, Reading, Terminal};
use crate::grid::sparse::{Pair, dot, scaled};
use crate::grid::unit::Unit;

#[derive(Clone, Copy, Debug)]
pub enum Quantity {
    SlackOutput {
        bus: usize,
    },
    /// Of all the bus's generators whose own is no variable, which can share it in any way.
    ReactiveOutput {
        bus: usize,
    },
    Voltage {
        bus: usize,
    },
    /// (|S|² + rating²) / (2 rating). It meets |S| at the rating, with the same slope, and unlike
    /// |S| it is smooth where the flow reverses.
    Loading {
        terminal: Terminal,
        rating: f64,
    },
    Angle {
        branch: usize,
    },
}

impl Quantity {
    pub fn reading(self) -> Reading {
        match self {
            Self::SlackOutput { bus } | Self::ReactiveOutput { bus } => Reading::Generation(bus),
            Self::Voltage { bus } => Reading::Phasor(bus),
            Self::Loading { terminal, .. } => Reading::Flow(terminal),
            Self::Angle { branch } => Reading::Across(branch),
        }
    }

    /// Its value, and its derivative by its reading. An output counts all that its bus generates.
    pub fn measure(self, network: &Network, flows: &Flows) -> (f64, Pair) {
        let pair = flows.read(network, self.reading());
        match self {
            Self::SlackOutput { .. } | Self::Angle { .. } => (pair[0], [1.0, 0.0]),
            Self::ReactiveOutput { .. } | Self::Voltage { .. } => (pair[1], [0.0, 1.0]),
            Self::Loading { rating, .. } => {
                ((dot(pair, pair) / rating + rating) / 2.0, scaled(rating.recip(), pair))
            }
        }
    }
}

#[derive(Clone, Debug)]
pub struct Limit {
    pub name: String,
    pub quantity: Quantity,
    pub range: Range,
    pub unit: Unit,
    /// What margins are fractions of: the range's width, unless that stands for "unlimited".
    pub scale: f64,
}

/// `sign * (quantity - bound) <= 0`.
#[derive(Clone, Debug)]
pub struct Constraint {
    pub name: String,
    pub limit: usize,
    pub sign: f64,
    pub bound: f64,
}

impl Limit {
    pub const WIDEST_VOLTAGE: f64 = 0.2;
    const WIDEST_ANGLE: f64 = 1.0;

    /// `demand` is the grid's total.
    pub fn new(name: String, quantity: Quantity, range: Range, base: f64, demand: f64) -> Self {
        let (unit, widest) = match quantity {
            Quantity::SlackOutput { .. } => (Unit::power(ACTIVE, base), demand),
            Quantity::ReactiveOutput { .. } => (Unit::power(REACTIVE, base), demand),
            Quantity::Voltage { .. } => (Unit::PER_UNIT, Self::WIDEST_VOLTAGE),
            Quantity::Loading { rating, .. } => (Unit::apparent_power(base), rating),
            Quantity::Angle { .. } => (Unit::DEGREES, Self::WIDEST_ANGLE),
        };
        let scale = if range.is_point() { widest } else { range.width().min(widest) };
        Self { name, quantity, range, unit, scale }
    }

    /// How far beyond the limit the grid is when a constraint has this value.
    pub fn excess(&self, value: f64) -> f64 {
        match self.quantity {
            Quantity::Loading { rating, .. } => (rating * (rating + 2.0 * value)).sqrt() - rating,
            _ => value,
        }
    }

    /// One for each finite side, the upper first.
    pub(super) fn constraints(&self, index: usize) -> impl Iterator<Item = Constraint> {
        let sides = [("maximum", 1.0, self.range.upper), ("minimum", -1.0, self.range.lower)];
        sides.into_iter().filter(|side| side.2.is_finite()).map(move |(side, sign, bound)| {
            let name = match self.quantity {
                Quantity::Loading { .. } => self.name.clone(),
                _ => format!("{} {side}", self.name),
            };
            Constraint { name, limit: index, sign, bound }
        })
    }
}
