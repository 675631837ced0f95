//! Pictures of a run. Each is built as a `Figure`, a list of marks, which any plotters backend
//! can then draw.

mod curves;
mod drawing;
mod graph;
mod map;
mod scene;
mod trace;
mod window;

pub use drawing::{Axes, Figure, Palette, SUBPIXELS, render};
pub use scene::{Picture, Scene};
pub use trace::Trace;
