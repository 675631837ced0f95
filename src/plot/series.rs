//! One value per sample, for a page whose run has no problem text behind it.

use super::drawing::{Anchor, Axes, Figure, Palette, Point, Range};

pub struct Series<'a> {
    pub title: &'a str,
    pub values: &'a [f64],
    /// The samples that were unsafe or failed, in order.
    pub mishaps: &'a [usize],
    /// How many samples the scrubber has reached.
    pub shown: usize,
    /// Values above 0 are unsafe.
    pub has_limit: bool,
}

impl Series<'_> {
    pub fn draw(&self, size: Point, dark: bool) -> Figure {
        let palette = if dark { &Palette::DARK } else { &Palette::LIGHT };
        let (mut figure, axes) = (Figure::default(), self.axes(size));
        axes.grid(&mut figure, palette);
        if self.has_limit {
            axes.band(&mut figure, axes.x, Range { low: 0.0, ..axes.y }, palette.unsafe_area);
            axes.horizontal(&mut figure, 0.0, palette.wall, 1.25);
            let corner = [axes.right() - 8.0, axes.top + 10.0];
            figure.text("unsafe", corner, Anchor::Right, palette.wall);
        }
        axes.frame(&mut figure, "samples", self.title, palette);

        let point = |id: usize| [(id + 1) as f64, self.values[id]];
        let shown = self.shown.min(self.values.len());
        for (count, colour) in [(self.values.len(), palette.path.faded(0.2)), (shown, palette.path)]
        {
            axes.line(&mut figure, &axes.thinned((0..count).map(point).collect()), colour, 1.75);
        }
        if let Some(pixel) = shown.checked_sub(1).and_then(|id| axes.visible(point(id))) {
            figure.rimmed_dot(pixel, 3.5, palette.path, palette.paper);
        }
        // A failed sample has no value, and is marked at the top.
        let marks = self.mishaps.iter().filter(|&&id| id < shown).map(|&id| point(id));
        let mut marks: Vec<Point> =
            marks.map(|[x, y]| axes.pixel([x, y.min(axes.y.high)])).collect();
        marks.dedup_by_key(|pixel| pixel.map(|p| (p / 3.0) as i32));
        marks.into_iter().for_each(|pixel| figure.cross(pixel, 4.5, palette.alarm, palette.paper));
        figure
    }

    fn axes(&self, size: Point) -> Axes {
        let limit = self.has_limit.then_some(0.0);
        let mut values = Range::of(self.values.iter().copied().chain(limit));
        if self.has_limit {
            values.high = values.high.max(0.18 * values.length());
        }
        let across = Range { low: 0.0, high: self.values.len().max(10) as f64 };
        Axes::new(size, across.padded(0.025), values.padded(0.07)).with_room_for_labels()
    }
}
