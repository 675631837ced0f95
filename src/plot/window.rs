//! Which part of the variables' space a picture shows.

use super::drawing::{Axes, Point, Range};
use super::trace::Trace;
use crate::problem::Problem;

/// A range for each variable.
#[derive(Clone, Debug, PartialEq)]
pub struct Window(Vec<Range>);

impl Window {
    /// Holds the start and every sample.
    pub fn around(problem: &Problem, trace: &Trace) -> Self {
        let range = |j: usize| {
            Range::of(trace.entries.iter().map(|entry| entry.x[j]).chain([problem.start[j]]))
        };
        Self((0..problem.start.len()).map(range).collect())
    }

    pub fn line(&self, variable: usize) -> Range {
        self.0[variable].padded(0.3)
    }

    /// Axes for two variables. Their scales are equal, so that balls look round, unless the two
    /// are plainly in different units.
    pub fn plane(&self, variables: [usize; 2], size: Point) -> Axes {
        let [x, y] = variables.map(|j| self.0[j]);
        let axes = Axes::new(size, x.padded(0.25), y.padded(0.25));
        let magnitude = |range: Range| range.length().max(0.1 * range.middle().abs());
        let (small, large) = (magnitude(x).min(magnitude(y)), magnitude(x).max(magnitude(y)));
        if small > 0.0 && large > 30.0 * small {
            return axes.with_room_for_labels();
        }
        let per_pixel = match (x.length() / axes.width).max(y.length() / axes.height) {
            0.0 => axes.x.length().max(axes.y.length()) / axes.height,
            per_pixel => 1.5 * per_pixel.max(1e-9 * large),
        };
        let axes =
            Axes { y: y.with_length(per_pixel * axes.height), ..axes }.with_room_for_labels();
        Axes { x: x.with_length(per_pixel * axes.width), ..axes }
    }
}
