//! A chart whose layers are listed by its page: www/control/marks.js writes them.

use serde::Deserialize;

use super::drawing::{Anchor, Axes, Colour, Figure, Palette, Point, Range, Scale, shortened, svg};

#[derive(Deserialize)]
pub struct Chart {
    x: Axis,
    y: Axis,
    layers: Vec<Layer>,
    description: String,
}

#[derive(Deserialize)]
struct Axis {
    low: f64,
    high: f64,
    title: String,
    scale: Scale,
}

#[derive(Deserialize)]
struct Layer {
    kind: Kind,
    /// In data units.
    points: Vec<Point>,
    paint: Paint,
    alpha: Option<f64>,
    /// A line's width, or a mark's radius.
    size: Option<f64>,
    text: Option<String>,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Kind {
    Area,
    Line,
    Dashed,
    Dots,
    Crosses,
    Label,
}

#[derive(Deserialize)]
#[serde(rename_all = "lowercase")]
enum Paint {
    Ink,
    Muted,
    Paper,
    Path,
    Probe,
    Safe,
    Unsafe,
    Wall,
    Alarm,
    #[serde(untagged)]
    Series(usize),
}

impl Paint {
    fn colour(&self, palette: &Palette) -> Colour {
        match self {
            Self::Ink => palette.ink,
            Self::Muted => palette.muted,
            Self::Paper => palette.paper,
            Self::Path => palette.path,
            Self::Probe => palette.probe,
            Self::Safe => palette.safe,
            Self::Unsafe => palette.unsafe_area,
            Self::Wall => palette.wall,
            Self::Alarm => palette.alarm,
            Self::Series(k) => palette.series[k % palette.series.len()],
        }
    }
}

impl Chart {
    pub fn draw(&self, size: Point, dark: bool) -> Figure {
        let palette = if dark { &Palette::DARK } else { &Palette::LIGHT };
        let [x, y] = [&self.x, &self.y].map(|axis| Range { low: axis.low, high: axis.high });
        let scales = [self.x.scale, self.y.scale];
        let axes = Axes { scales, ..Axes::new(size, x, y) }.with_room_for_labels();
        let mut figure = Figure::default();
        axes.grid(&mut figure, palette);
        self.layers.iter().for_each(|layer| layer.draw(&mut figure, &axes, palette));
        axes.frame(
            &mut figure,
            &self.x.title,
            &shortened(&self.y.title, axes.width + 30.0),
            palette,
        );
        figure
    }
}

/// One light picture of several charts, each with its corner and its size.
pub fn charts_as_svg(placed: &[(Chart, Point, Point)], [width, height]: Point) -> String {
    let mut figure = Figure::default();
    figure
        .area(vec![[0.0, 0.0], [width, 0.0], [width, height], [0.0, height]], Palette::LIGHT.paper);
    for (chart, corner, size) in placed {
        figure.insert(chart.draw(*size, false), *corner);
    }
    let descriptions: Vec<&str> = placed.iter().map(|(chart, ..)| &*chart.description).collect();
    svg(&figure, [width, height], &descriptions.join(". "))
}

impl Layer {
    fn draw(&self, figure: &mut Figure, axes: &Axes, palette: &Palette) {
        let colour = self.paint.colour(palette).faded(self.alpha.unwrap_or(1.0));
        let size = self.size.unwrap_or(1.0);
        let pixels = self.points.iter().filter_map(|&point| axes.visible(point));
        match self.kind {
            Kind::Area => axes.area(figure, &self.points, colour),
            Kind::Line => axes.line(figure, &self.points, colour, size),
            Kind::Dashed => {
                for piece in axes.pieces(&self.points) {
                    figure.dashed(&piece, [4.0, 4.5], colour, size);
                }
            }
            Kind::Dots => pixels.for_each(|at| figure.rimmed_dot(at, size, colour, palette.paper)),
            Kind::Crosses => pixels.for_each(|[x, y]| {
                for rise in [size, -size] {
                    figure.line(
                        vec![[x - size, y - rise], [x + size, y + rise]],
                        colour,
                        size / 2.0,
                    );
                }
            }),
            Kind::Label => pixels.for_each(|[x, y]| {
                let text = self.text.as_deref().unwrap_or_default();
                figure.text(text, [x, y - 10.0], Anchor::Left, colour);
            }),
        }
    }
}
