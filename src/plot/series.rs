//! One value per sample, for a page whose run has no problem text behind it.

use super::drawing::{Anchor, Axes, Figure, Palette, Point, Range, text_width};

pub struct Series<'a> {
    pub title: &'a str,
    pub values: &'a [f64],
    /// The optimum of each sample's moment, if the plant changes. It may reach beyond the values.
    pub optima: &'a [f64],
    /// The title of the horizontal axis, and how far along it one sample goes.
    pub across: (&'a str, f64),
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
        axes.frame(&mut figure, self.across.0, self.title, palette);

        let place = |id: usize| (id + 1) as f64 * self.across.1;
        let optima: Vec<Point> =
            self.optima.iter().enumerate().map(|(id, &y)| [place(id), y]).collect();
        if !optima.is_empty() {
            for piece in axes.pieces(&optima) {
                figure.dashed(&piece, [4.0, 4.0], palette.muted, 1.25);
            }
            let label = "optimum of the moment";
            let key = [axes.right() - text_width(label) - 34.0, axes.top + axes.height - 12.0];
            figure.dashed(&[key, [key[0] + 20.0, key[1]]], [4.0, 4.0], palette.muted, 1.25);
            figure.text(label, [key[0] + 26.0, key[1]], Anchor::Left, palette.muted);
        }
        let point = |id: usize| [place(id), self.values[id]];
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
        let mut values = Range::of(self.values.iter().chain(self.optima).copied().chain(limit));
        if self.has_limit {
            values.high = values.high.max(0.18 * values.length());
        }
        let across = Range {
            low: 0.0,
            high: self.values.len().max(self.optima.len()).max(10) as f64 * self.across.1,
        };
        Axes::new(size, across.padded(0.025), values.padded(0.07)).with_room_for_labels()
    }
}
