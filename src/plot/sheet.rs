use serde::Serialize;

use super::drawing::{Axes, Figure, Point};
use super::view::Zoom;

/// How near the pointer must be to a mark, in pixels.
const REACH: f64 = 28.0;

/// A picture being drawn, with what the page needs to know about it.
#[derive(Default)]
pub struct Sheet {
    pub figure: Figure,
    /// The scene's landscape belongs under the figure.
    pub has_landscape: bool,
    /// For those who cannot see it.
    pub description: String,
    /// The axes of a map, and the zoom that would give them again.
    pub place: Option<(Axes, Zoom)>,
    pub pointer: Option<Point>,
    /// About the mark nearest to the pointer.
    pub hint: Option<Hint>,
}

/// The exact values behind a mark.
#[derive(Serialize)]
pub struct Hint {
    pub pixel: Point,
    pub title: String,
    pub rows: Vec<(String, f64)>,
}

impl Sheet {
    /// Keeps a mark's title and rows if it is the nearest so far. Of equals, the later wins.
    pub fn offer(&mut self, pixel: Point, about: impl FnOnce() -> (String, Vec<(String, f64)>)) {
        let Some([x, y]) = self.pointer else { return };
        let distance = |pixel: Point| libm::hypot(pixel[0] - x, pixel[1] - y);
        if distance(pixel) <= self.hint.as_ref().map_or(REACH, |hint| distance(hint.pixel)) {
            let (title, rows) = about();
            self.hint = Some(Hint { pixel, title, rows });
        }
    }
}
