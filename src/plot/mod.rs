//! Pictures of a run. Each is built as a `Figure`, a list of marks, which any plotters backend
//! can then draw.

mod curves;
mod drawing;
mod graph;
mod map;
mod scene;
#[cfg(feature = "grid-bindings")]
mod series;
mod trace;
mod window;

pub use drawing::{Axes, Figure, Palette, SUBPIXELS, render};
pub use scene::{Picture, Scene};
#[cfg(feature = "grid-bindings")]
pub use series::Series;
pub use trace::Trace;
