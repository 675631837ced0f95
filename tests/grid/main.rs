//! Power grids, through the public interface.

mod cases;
mod day;
mod dense;
mod power_flow;
mod preparation;
mod reader;
