//! Drawing that knows nothing of optimization.

mod axes;
mod clip;
mod contour;
mod figure;
mod palette;
mod render;
mod ticks;

pub use axes::{Axes, Range};
pub use contour::Field;
pub use figure::{Anchor, Colour, Figure, Point, text_width};
pub use palette::Palette;
pub use render::{SUBPIXELS, render};
