use serde::Serialize;

use super::clip::{self, Side};
use super::{Anchor, Colour, Figure, Palette, Point, Scale, text_width};

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Range {
    pub low: f64,
    pub high: f64,
}

impl Range {
    /// The smallest range that holds the values which can be drawn.
    pub fn of(values: impl IntoIterator<Item = f64>) -> Self {
        let drawable = values.into_iter().filter(|value| value.abs() < 1e150);
        let ranges = drawable.map(|value| Self { low: value, high: value });
        ranges.reduce(Self::union).unwrap_or(Self { low: 0.0, high: 0.0 })
    }

    pub fn union(self, other: Self) -> Self {
        Self { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    pub fn length(self) -> f64 {
        self.high - self.low
    }

    pub fn middle(self) -> f64 {
        self.at(0.5)
    }

    pub fn at(self, fraction: f64) -> f64 {
        self.low + fraction * self.length()
    }

    pub fn with_length(self, length: f64) -> Self {
        Self { low: self.middle() - length / 2.0, high: self.middle() + length / 2.0 }
    }

    /// Longer by `fraction` at each end. A mere point gets a length to suit its size.
    pub fn padded(self, fraction: f64) -> Self {
        let is_point = self.length() <= 1e-9 * self.middle().abs();
        let length = if is_point { self.middle().abs().max(1.0) } else { self.length() };
        self.with_length(length * (1.0 + 2.0 * fraction))
    }
}

/// A rectangle of pixels and the ranges of data that it shows.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub struct Axes {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
    pub x: Range,
    pub y: Range,
    #[serde(skip)]
    pub scales: [Scale; 2],
}

impl Axes {
    /// Fills a picture of `size` pixels, leaving margins for the labels.
    pub fn new(size: Point, x: Range, y: Range) -> Self {
        let (left, top) = (52.0, 26.0);
        let (width, height) = ((size[0] - left - 14.0).max(20.0), (size[1] - top - 40.0).max(20.0));
        Self { left, top, width, height, x, y, scales: [Scale::Linear; 2] }
    }

    pub fn right(&self) -> f64 {
        self.left + self.width
    }

    pub fn bottom(&self) -> f64 {
        self.top + self.height
    }

    pub fn corners(&self) -> Vec<Point> {
        let (left, top, right, bottom) = (self.left, self.top, self.right(), self.bottom());
        vec![[left, top], [right, top], [right, bottom], [left, bottom]]
    }

    pub fn pixel(&self, [x, y]: Point) -> Point {
        [
            self.left + (x - self.x.low) / self.x.length() * self.width,
            self.top + (self.y.high - y) / self.y.length() * self.height,
        ]
    }

    /// The inverse of `pixel`.
    pub fn point(&self, [x, y]: Point) -> Point {
        [self.x.at((x - self.left) / self.width), self.y.at((self.bottom() - y) / self.height)]
    }

    /// The pixel of a point in data units, if it is in view.
    pub fn visible(&self, point: Point) -> Option<Point> {
        Some(self.pixel(point)).filter(|&pixel| self.sides().iter().all(|side| side.keeps(pixel)))
    }

    fn sides(&self) -> [Side; 4] {
        [(0, -1.0, self.left), (0, 1.0, self.right()), (1, -1.0, self.top), (1, 1.0, self.bottom())]
            .map(|(axis, sign, edge)| Side { axis, sign, edge })
    }

    /// A line through points in data units, cut to the view.
    pub fn line(&self, figure: &mut Figure, points: &[Point], colour: Colour, width: f64) {
        for piece in self.pieces(points) {
            figure.line(piece, colour, width);
        }
    }

    /// The parts of a line that are in view, in pixels.
    pub fn pieces(&self, points: &[Point]) -> Vec<Vec<Point>> {
        let pixels: Vec<Point> = points.iter().map(|&point| self.pixel(point)).collect();
        clip::polyline(&pixels, self.sides())
    }

    /// The same picture from at most four points per pixel column: first, lowest, highest and last.
    pub fn thinned(&self, points: Vec<Point>) -> Vec<Point> {
        let column = |point: &Point| self.pixel(*point)[0].floor();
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

    /// A polygon in data units, cut to the view.
    pub fn area(&self, figure: &mut Figure, points: &[Point], colour: Colour) {
        let pixels = points.iter().map(|&point| self.pixel(point)).collect();
        figure.area(clip::polygon(pixels, self.sides()), colour);
    }

    /// A rectangle in data units, which may reach to infinity.
    pub fn band(&self, figure: &mut Figure, x: Range, y: Range, colour: Colour) {
        let [left, right] = [x.low, x.high].map(|x| x.max(self.x.low).min(self.x.high));
        let [bottom, top] = [y.low, y.high].map(|y| y.max(self.y.low).min(self.y.high));
        if left < right && bottom < top {
            let corners = [[left, top], [right, top], [right, bottom], [left, bottom]];
            figure.area(corners.map(|corner| self.pixel(corner)).to_vec(), colour);
        }
    }

    pub fn horizontal(&self, figure: &mut Figure, y: f64, colour: Colour, width: f64) {
        self.line(figure, &[[self.x.low, y], [self.x.high, y]], colour, width);
    }

    pub fn vertical(&self, figure: &mut Figure, x: f64, colour: Colour, width: f64) {
        self.line(figure, &[[x, self.y.low], [x, self.y.high]], colour, width);
    }

    fn y_ticks(&self) -> Vec<(f64, String)> {
        self.scales[1].ticks(self.y, (self.height / 45.0).min(3.0 + self.height / 110.0))
    }

    fn x_ticks(&self) -> Vec<(f64, String)> {
        let usual = self.scales[0].ticks(self.x, self.width / 65.0);
        let widest = usual.iter().map(|tick| text_width(&tick.1)).fold(0.0, f64::max);
        self.scales[0].ticks(self.x, self.width / (1.25 * widest + 16.0).max(65.0))
    }

    /// Moves the left edge in, if the labels of the vertical axis need more room.
    pub fn with_room_for_labels(self) -> Self {
        let widest = self.y_ticks().iter().map(|tick| text_width(&tick.1)).fold(0.0, f64::max);
        let shift = (widest + 10.0 - self.left).clamp(0.0, self.width / 2.0).round();
        Self { left: self.left + shift, width: self.width - shift, ..self }
    }

    pub fn grid(&self, figure: &mut Figure, palette: &Palette) {
        self.y_ticks().iter().for_each(|tick| self.horizontal(figure, tick.0, palette.grid, 1.0));
    }

    /// The frame, the ticks and the titles. An empty `x_title` leaves that axis without labels.
    pub fn frame(&self, figure: &mut Figure, x_title: &str, y_title: &str, palette: &Palette) {
        let (left, bottom, rule) = (self.left, self.bottom(), palette.muted.faded(0.55));
        figure.line([self.corners(), vec![[left, self.top]]].concat(), rule, 1.0);
        for (value, label) in self.x_ticks() {
            let [x, _] = self.pixel([value, 0.0]);
            figure.line(vec![[x, bottom], [x, bottom + 4.0]], rule, 1.0);
            if !x_title.is_empty() && x + text_width(&label) / 2.0 < self.right() + 14.0 {
                figure.text(label, [x, bottom + 14.0], Anchor::Centre, palette.muted);
            }
        }
        for (value, label) in self.y_ticks() {
            let [_, y] = self.pixel([0.0, value]);
            figure.line(vec![[left - 4.0, y], [left, y]], rule, 1.0);
            figure.text(label, [left - 8.0, y], Anchor::Right, palette.muted);
        }
        figure.text(x_title, [left + self.width / 2.0, bottom + 31.0], Anchor::Centre, palette.ink);
        figure.text(y_title, [left, self.top - 12.0], Anchor::Left, palette.ink);
    }
}
