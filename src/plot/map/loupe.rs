//! An inset that magnifies the latest probes, which soon lie too near their iterate to be seen.

use super::Map;
use crate::history::Role;
use crate::plot::drawing::{Anchor, Axes, Figure, Point, Range};
use crate::plot::trace::Moment;

const SIDE: f64 = 84.0;
const INSET: f64 = 10.0;
const MOST_PROBES: usize = 1000;

impl Map<'_> {
    pub(super) fn loupe(&self, figure: &mut Figure, now: Moment) {
        let mut recent = now.entries.iter().enumerate().rev().take(MOST_PROBES);
        let Some((last, _)) = recent.find(|(_, entry)| entry.role == Role::Probe) else { return };
        let Some(&iterate) = now.iterates.iter().rfind(|&&id| id < last) else { return };
        let centre = self.point(&now.entries[iterate]);
        let latest = now.entries[iterate..=last].iter().rev().take(MOST_PROBES);
        let probes = latest.filter(|entry| entry.role == Role::Probe);
        let offset = |entry| -> Point {
            let (from, to) = (self.axes.pixel(centre), self.axes.pixel(self.point(entry)));
            [to[0] - from[0], to[1] - from[1]]
        };
        let offsets: Vec<Point> = probes.map(offset).filter(|&offset| offset != [0.0; 2]).collect();
        let farthest = offsets.as_flattened().iter().fold(0.0, |most: f64, o| most.max(o.abs()));
        let zoom = round_down(0.33 * SIDE / farthest);
        if !(2.0..1e15).contains(&zoom) || self.axes.width.min(self.axes.height) < 3.2 * SIDE {
            return;
        }

        let (inset, palette) = (self.emptiest_corner(now.trace.whole()), self.stage.palette);
        figure.area(inset.corners(), palette.paper.faded(0.92));
        figure.line(
            [inset.corners(), vec![inset.corners()[0]]].concat(),
            palette.muted.faded(0.55),
            1.0,
        );
        let middle = [inset.left + SIDE / 2.0, inset.top + SIDE / 2.0];
        for [x, y] in offsets {
            let pixel = [middle[0] + zoom * x, middle[1] + zoom * y];
            figure.line(vec![middle, pixel], palette.probe.faded(0.5), 1.0);
            figure.diamond(pixel, 4.0, palette.probe);
        }
        figure.dot(middle, 3.25, palette.path);
        let label = if zoom < 1e4 { format!("zoom ×{zoom}") } else { format!("zoom ×{zoom:e}") };
        figure.text(label, [middle[0], inset.bottom() - 10.0], Anchor::Centre, palette.muted);
    }

    /// The corner farthest from the path.
    fn emptiest_corner(&self, whole: Moment) -> Axes {
        let axes = self.axes;
        let across = Range { low: axes.left + INSET, high: axes.right() - INSET - SIDE };
        let down = Range { low: axes.top + INSET, high: axes.bottom() - INSET - SIDE };
        let clearance = |[left, top]: Point| {
            let pixels = whole.path().map(|entry| axes.pixel(self.point(entry)));
            let distances =
                pixels.map(|[x, y]| libm::hypot(x - left - SIDE / 2.0, y - top - SIDE / 2.0));
            distances.fold(1.5 * SIDE, f64::min)
        };
        let corners = [[0.0, 0.0], [1.0, 0.0], [0.0, 1.0], [1.0, 1.0]];
        let corners = corners.map(|[x, y]| [across.at(x), down.at(y)]);
        let best = corners.into_iter().max_by(|a, b| clearance(*a).total_cmp(&clearance(*b)));
        let [left, top] = best.unwrap_or_default();
        Axes { left, top, width: SIDE, height: SIDE, ..axes }
    }
}

/// To 1, 2 or 5 times a power of ten.
fn round_down(value: f64) -> f64 {
    let decade = libm::exp10(libm::log10(value).floor()).round();
    [5.0, 2.0].into_iter().map(|factor| factor * decade).find(|&v| v <= value).unwrap_or(decade)
}
