//! Pictures of runs. Each is built as a `Figure`, a list of marks, which any plotters backend can
//! then draw.

mod charts;
mod curves;
mod drawing;
mod graph;
#[cfg(feature = "control-bindings")]
mod layers;
mod legend;
mod map;
mod margins;
mod pair;
mod scene;
#[cfg(any(feature = "grid-bindings", feature = "python-bindings"))]
mod series;
mod sheet;
mod stage;
mod timeline;
mod trace;
mod variables;
mod view;
mod window;

#[cfg(feature = "python-bindings")]
pub use drawing::Palette;
pub use drawing::{Axes, Figure, SUBPIXELS, render, svg};
#[cfg(feature = "browser")]
pub use drawing::{Field, Range};
#[cfg(feature = "control-bindings")]
pub use layers::{Chart, charts_as_svg};
pub use scene::Scene;
#[cfg(any(feature = "grid-bindings", feature = "python-bindings"))]
pub use series::Series;
pub use trace::{Piece, Trace};
pub use view::{Picture, View, Zoom};
