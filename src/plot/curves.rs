//! Convergence curves against the number of samples.

use super::drawing::{Anchor, Axes, Figure, Palette, Point, Range};
use super::trace::{Moment, Trace};
use crate::session::Entry;

#[derive(Clone, Copy)]
pub struct Curves<'a> {
    pub trace: &'a Trace,
    pub now: Moment<'a>,
    pub size: Point,
    pub palette: &'a Palette,
}

impl Curves<'_> {
    pub fn objective(&self, figure: &mut Figure) -> Axes {
        let value = |entry: &Entry| entry.objective;
        let axes = self.axes(Range::of(self.trace.entries.iter().map(value)));
        axes.grid(figure, self.palette);
        self.curve(figure, &axes, "Objective", value);
        axes
    }

    pub fn tightest_constraint(&self, figure: &mut Figure) -> Axes {
        let value = |entry: &Entry| entry.tightest.map_or(f64::NAN, |(_, value)| value);
        let values = Range::of(self.trace.entries.iter().map(value).chain([0.0]));
        let headroom = values.high.max(0.18 * values.length());
        let axes = self.axes(Range { high: headroom, ..values });
        let palette = self.palette;
        axes.band(figure, axes.x, Range { low: 0.0, ..axes.y }, palette.unsafe_area);
        axes.grid(figure, palette);
        axes.horizontal(figure, 0.0, palette.wall, 1.25);
        figure.text("unsafe", [axes.right() - 8.0, axes.top + 11.0], Anchor::Right, palette.wall);
        self.curve(figure, &axes, "Tightest constraint", value);
        axes
    }

    fn axes(&self, values: Range) -> Axes {
        let samples = self.trace.entries.len().max(10) as f64;
        let across = Range { low: -0.02 * samples, high: 1.02 * samples };
        Axes::new(self.size, across, values.padded(0.07)).with_room_for_labels()
    }

    fn curve(&self, figure: &mut Figure, axes: &Axes, title: &str, value: fn(&Entry) -> f64) {
        let palette = self.palette;
        let point = |id: usize, entry: &Entry| [(id + 1) as f64, value(entry)];
        let mut line = |moment: Moment, alpha: f64| {
            let points = moment.entries.iter().enumerate().map(|(id, entry)| point(id, entry));
            axes.line(figure, &thinned(points.collect(), axes), palette.path.faded(alpha), 1.75);
        };
        line(self.trace.whole(), 0.2);
        line(self.now, 1.0);
        // Marks closer than their own width would only thicken the line.
        let is_roomy = 4.0 * self.trace.entries.len() as f64 <= axes.width;
        self.now.mark_samples(figure, palette, |id, entry| {
            axes.visible(point(id, entry)).filter(|_| is_roomy || entry.is_unsafe())
        });
        if let Some((id, entry)) = self.now.entries.iter().enumerate().next_back() {
            axes.vertical(figure, point(id, entry)[0], palette.muted.faded(0.45), 1.0);
            if let Some(pixel) = axes.visible(point(id, entry)).filter(|_| !entry.is_unsafe()) {
                figure.rimmed_dot(pixel, 3.5, palette.path, palette.paper);
            }
        }
        axes.frame(figure, "samples", title, palette);
    }
}

/// The same picture from at most four points per pixel column: first, lowest, highest and last.
fn thinned(points: Vec<Point>, axes: &Axes) -> Vec<Point> {
    let column = |point: &Point| axes.pixel(*point)[0].floor();
    let mut kept = Vec::new();
    for run in points.chunk_by(|a, b| column(a) == column(b)) {
        if let [first, _, _, _, .., last] = run {
            let values = Range::of(run.iter().map(|point| point[1]));
            kept.extend([*first, [first[0], values.high], [last[0], values.low], *last]);
        } else {
            kept.extend(run);
        }
    }
    kept
}
