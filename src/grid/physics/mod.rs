//! The AC network equations, their derivatives and their solution.

mod flows;
mod network;
mod power_flow;

pub use flows::{ANGLE, Flows, Reading, VOLTAGE};
pub use network::{Network, Terminal, pattern_of};
pub use power_flow::{Jacobian, PowerFlow};
