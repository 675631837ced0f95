//! The plane of two variables: the landscape, a method's reasoning, and the samples.

mod landscape;
mod loupe;
mod reasoning;

pub use landscape::{Landscape, Slice};

use super::drawing::{Axes, Figure, Palette, Point};
use super::trace::{Moment, Trace};
use crate::session::{Entry, Frame};

pub struct Map<'a> {
    pub frame: &'a Frame,
    pub variables: [usize; 2],
    pub axes: Axes,
    pub palette: &'a Palette,
}

impl Map<'_> {
    /// Draws on top of the landscape.
    pub fn draw(&self, figure: &mut Figure, trace: &Trace, now: Moment) {
        let (axes, palette) = (&self.axes, self.palette);
        if let Some(sketch) = now.sketch {
            self.reasoning(figure, sketch);
        }
        for (moment, alpha) in [(trace.whole(), 0.2), (now, 1.0)] {
            let path: Vec<Point> = moment.path().map(|entry| self.point(entry)).collect();
            axes.line(figure, &path, palette.path.faded(alpha), 1.5);
        }
        now.mark_samples(figure, palette, |_, entry| axes.visible(self.point(entry)));
        if let Some(pixel) = now.path().next_back().and_then(|last| axes.visible(self.point(last)))
        {
            figure.rimmed_dot(pixel, 3.75, palette.path, palette.paper);
        }
        self.loupe(figure, trace, now);
        let [x_name, y_name] = self.variables.map(|j| self.frame.problem.variable_label(j));
        axes.frame(figure, &x_name, &y_name, palette);
    }

    fn point(&self, entry: &Entry) -> Point {
        self.variables.map(|j| entry.x[j])
    }
}
