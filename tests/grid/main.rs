//! Power grids, through the public interface.

mod cases;
mod costs;
mod day;
mod dense;
mod feeders;
mod power_flow;
mod preparation;
mod reader;
