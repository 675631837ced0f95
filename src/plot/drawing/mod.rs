//! Drawing that knows nothing of optimization.

mod axes;
mod clip;
mod contour;
mod figure;
mod palette;
mod render;
mod svg;
mod ticks;

pub use axes::{Axes, Range};
pub use contour::Field;
pub use figure::{Anchor, Colour, Figure, Point, shortened, text_width};
pub use palette::Palette;
pub use render::{SUBPIXELS, render};
pub use svg::svg;
pub use ticks::Scale;
