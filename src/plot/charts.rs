//! The plots that the problem text asks for, at the current iterate.

use std::f64::consts::TAU;

use super::drawing::{Anchor, Axes, Colour, Figure, Point, Range, Scale, shortened, text_width};
use super::sheet::Sheet;
use super::stage::Stage;
use crate::language::{Chart, Mark, Shape};
use crate::problem::wording::rounded;

/// Which charts share a picture: a plane has its own, and the others are stacked in twos.
pub fn pages(charts: &[Chart]) -> Vec<Vec<usize>> {
    let ids: Vec<usize> = (0..charts.len()).collect();
    let alike = ids.chunk_by(|&i, &j| !charts[i].is_plane && !charts[j].is_plane);
    alike.flat_map(|ids| ids.chunks(2)).map(<[usize]>::to_vec).collect()
}

pub fn draw(stage: &Stage, page: usize, sheet: &mut Sheet) {
    let (model, whole) = (&stage.model, stage.focus().trace().whole());
    let (now, start) = (model.charts(stage.current()), model.charts(&model.spec().start));
    let end = model.charts(whole.path().next_back().map_or(stage.current(), |entry| &entry.x));
    let ids = pages(&now).into_iter().nth(page).unwrap_or_default();
    let height = (stage.size[1] / ids.len() as f64).floor();
    for (row, &k) in ids.iter().enumerate() {
        let axes = axes_for(&[&now[k], &start[k], &end[k]], [stage.size[0], height]);
        let plot = Plot { stage, axes: Axes { top: axes.top + row as f64 * height, ..axes } };
        plot.draw(sheet, &now[k], &start[k]);
    }
}

/// Axes that hold every version of a chart.
fn axes_for(versions: &[&Chart], size: Point) -> Axes {
    let marks = versions.iter().flat_map(|chart| &chart.marks);
    let points: Vec<Point> = marks.flat_map(|mark| outline(&mark.shape)).collect();
    let [x, y] = [0, 1].map(|k| Range::of(points.iter().map(|point| point[k])));
    if !versions[0].is_plane {
        let axes = Axes::new(size, x.padded(0.03), y.padded(0.1));
        return Axes { scales: [Scale::Whole, Scale::Linear], ..axes }.with_room_for_labels();
    }
    let axes = Axes::new(size, x.padded(0.07), y.padded(0.07)).with_room_for_labels();
    let per_pixel = (axes.x.length() / axes.width).max(axes.y.length() / axes.height);
    let (x, y) = (x.with_length(per_pixel * axes.width), y.with_length(per_pixel * axes.height));
    Axes { x, y, ..axes }
}

fn outline(shape: &Shape) -> Vec<Point> {
    match shape {
        Shape::Path(points) | Shape::Series(points) => points.clone(),
        Shape::Point(point) => vec![*point],
        Shape::Limit(value) => vec![[f64::NAN, *value]],
        Shape::Circle { centre: [x, y], radius } => {
            let turns = (0..=72).map(|k| libm::sincos(TAU * f64::from(k) / 72.0));
            turns.map(|(sin, cos)| [x + radius * cos, y + radius * sin]).collect()
        }
    }
}

struct Plot<'a> {
    stage: &'a Stage<'a>,
    axes: Axes,
}

impl Plot<'_> {
    fn draw(&self, sheet: &mut Sheet, chart: &Chart, start: &Chart) {
        let (axes, palette, figure) = (&self.axes, self.stage.palette, &mut sheet.figure);
        axes.grid(figure, palette);
        for mark in &chart.marks {
            match mark.shape {
                Shape::Limit(value) => axes.horizontal(figure, value, palette.wall, 1.25),
                Shape::Circle { .. } => {
                    axes.area(figure, &outline(&mark.shape), palette.unsafe_area);
                    axes.line(figure, &outline(&mark.shape), palette.wall, 1.25);
                }
                _ => {}
            }
        }
        let title = shortened(&self.stage.titled(&chart.title), axes.width);
        let x_title = if chart.is_plane { " " } else { &chart.index_name };
        axes.frame(figure, x_title, &title, palette);
        sheet.description += &format!("{} at the current iterate. ", chart.title);

        let (mut colour, mut lines, mut keys) = (palette.ink, 0, Vec::new());
        for (mark, at_start) in chart.marks.iter().zip(&start.marks) {
            // A point belongs to the line before it, as a goal does to a route.
            if let Shape::Path(points) | Shape::Series(points) = &mark.shape {
                colour = palette.series[lines % palette.series.len()];
                lines += 1;
                for piece in axes.pieces(&outline(&at_start.shape)) {
                    sheet.figure.dashed(&piece, [3.0, 4.0], colour.faded(0.5), 1.25);
                }
                self.line(&mut sheet.figure, points, colour, chart.is_plane);
                keys.extend(mark.label.as_deref().map(|label| (label, colour)));
            } else {
                self.landmark(&mut sheet.figure, mark, colour);
            }
            self.explain(sheet, chart, mark);
        }
        self.keys(&mut sheet.figure, &keys, axes.width - text_width(&title) - 12.0);
    }

    /// A route ends in a vehicle, pointing the way that it last moved.
    fn line(&self, figure: &mut Figure, points: &[Point], colour: Colour, is_route: bool) {
        let (axes, paper) = (&self.axes, self.stage.palette.paper);
        axes.line(figure, points, colour, 1.75);
        let pixels: Vec<Point> = points.iter().filter_map(|&point| axes.visible(point)).collect();
        if 6.0 * points.len() as f64 <= axes.width {
            let radius = if points.len() > 20 { 2.0 } else { 3.0 };
            pixels.iter().for_each(|&pixel| figure.dot(pixel, radius, colour));
        }
        if let (true, [first, .., last]) = (is_route, pixels.as_slice()) {
            figure.rimmed_dot(*first, 3.0, paper, colour);
            let moves = pixels.iter().rev().map(|from| [last[0] - from[0], last[1] - from[1]]);
            let mut moves = moves.map(|[dx, dy]| (dx, dy, libm::hypot(dx, dy)));
            if let Some((dx, dy, length)) = moves.find(|step| step.2 > 6.0) {
                let heading = [dx / length, dy / length];
                let ahead = |by: f64| [0, 1].map(|k| last[k] + by * heading[k]);
                figure.head(ahead(12.5), heading, 22.0, paper);
                figure.head(ahead(9.5), heading, 17.0, colour);
            }
        }
    }

    /// A point, and the label of anything but a line.
    fn landmark(&self, figure: &mut Figure, mark: &Mark, colour: Colour) {
        let (axes, wall) = (&self.axes, self.stage.palette.wall);
        let (point, [right, down], anchor, ink) = match mark.shape {
            Shape::Point(point) => (point, [10.0, 0.0], Anchor::Left, colour),
            Shape::Circle { centre, .. } => (centre, [0.0, 0.0], Anchor::Centre, wall),
            Shape::Limit(y) => ([axes.x.at(0.98), y], [0.0, -9.0], Anchor::Right, wall),
            _ => return,
        };
        let Some([x, y]) = axes.visible(point) else { return };
        if matches!(mark.shape, Shape::Point(_)) {
            figure.dot([x, y], 7.0, colour.faded(0.25));
            figure.dot([x, y], 2.5, colour);
        }
        if let Some(label) = &mark.label {
            figure.text(shortened(label, 120.0), [x + right, y + down], anchor, ink);
        }
    }

    fn explain(&self, sheet: &mut Sheet, chart: &Chart, mark: &Mark) {
        let points = match &mark.shape {
            Shape::Path(points) | Shape::Series(points) => points.as_slice(),
            Shape::Point(point) | Shape::Circle { centre: point, .. } => {
                std::slice::from_ref(point)
            }
            Shape::Limit(_) => &[],
        };
        let title = mark.label.as_ref().unwrap_or(&chart.title);
        let names = if chart.is_plane { ["x", "y"] } else { [&chart.index_name, "value"] };
        for point in points {
            let rows = || names.iter().map(|name| name.to_string()).zip(*point).collect();
            sheet.offer(self.axes.pixel(*point), || (title.clone(), rows()));
        }
        if let ([first, .., last], true) = (points, sheet.description.len() < 1000) {
            let [from, to] =
                [first, last].map(|[x, y]| format!("({}, {})", rounded(*x), rounded(*y)));
            sheet.description += &format!("{title} goes from {from} to {to}. ");
        }
    }

    /// The lines' labels, above the axes on the right, as many as there is room for.
    fn keys(&self, figure: &mut Figure, keys: &[(&str, Colour)], room: f64) {
        let width = |label: &str| text_width(label) + 20.0;
        let (mut used, mut count) = (0.0, 0);
        for (label, _) in keys {
            if used + width(label) > room {
                break;
            }
            (used, count) = (used + width(label), count + 1);
        }
        let (mut x, y) = (self.axes.right() - used, self.axes.top - 12.0);
        for &(label, colour) in &keys[..count] {
            figure.dot([x + 12.0, y], 3.5, colour);
            figure.text(label, [x + 20.0, y], Anchor::Left, self.stage.palette.muted);
            x += width(label);
        }
    }
}
