//! AC optimal power flow as a black box: a grid's set-points go in, its cost and limits come out.
//!
//! A file becomes a `Case`, the case a `Network` that can be solved and a `Formulation` that says
//! what varies and what is limited. `preparation` then finds a safe start and estimates constants.
//! Inside, powers and voltages are in per unit and angles in radians.

mod case;
mod day;
mod export;
mod fault;
mod formulation;
mod layout;
mod matpower;
mod physics;
mod power_grid;
mod preparation;
mod simulator;
mod sparse;
mod thirty_bus;
mod topology;
mod unit;
mod view;

pub use day::Day;
pub use matpower::decode;
pub use power_grid::PowerGrid;
pub use simulator::Simulator;
pub use thirty_bus::GridLimits;
pub use view::Units;
