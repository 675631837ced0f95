//! A method's sketch, where it meets the map's plane.

use std::f64::consts::TAU;

use super::Map;
use crate::method::{Shape, Sketch, Wall};
use crate::plot::drawing::{Colour, Field, Figure, Point, Range};
use crate::problem::positive_root;
use crate::problem::{SortByValue, Vector};

/// Only the nearest walls get an outline of their own.
const MOST_OUTLINES: usize = 12;

/// A wall within the plane.
struct FlatWall {
    a: Point,
    e: f64,
    w: f64,
    c: f64,
}

impl FlatWall {
    /// How many times `step` can be taken before meeting the wall.
    fn reach(&self, step: Point) -> f64 {
        let length = libm::hypot(step[0], step[1]);
        let slope = self.a[0] * step[0] + self.a[1] * step[1] + self.e * length;
        positive_root(self.w * length * length, slope, (-self.c).max(0.0))
    }

    fn distance(&self) -> f64 {
        positive_root(self.w, libm::hypot(self.a[0], self.a[1]) + self.e, (-self.c).max(0.0))
    }
}

impl Map<'_> {
    pub(super) fn reasoning(&self, figure: &mut Figure, sketch: &Sketch) {
        let (axes, palette) = (&self.axes, self.stage.palette);
        let origin = self.stage.transform.expand(&sketch.origin);
        let origin = self.variables.map(|j| origin[j]);
        let moved = |step: &Vector| [0, 1].map(|k| origin[k] + self.flat(step)[k]);
        let rectangle =
            |from: Point, to: Point| [0, 1].map(|k| Range { low: from[k], high: to[k] });
        for shape in &sketch.shapes {
            match shape {
                Shape::SafeSet(walls) => {
                    let mut walls =
                        self.outline_nearest(figure, origin, walls, palette.safe.faded(0.6));
                    walls.extend(self.bounds_as_walls(origin));
                    let outline = self.outline(origin, &walls);
                    axes.area(figure, &outline, palette.safe.faded(0.3));
                    axes.line(figure, &outline, palette.safe, 1.75);
                }
                Shape::Guides(walls) => {
                    self.outline_nearest(figure, origin, walls, palette.muted.faded(0.7));
                }
                Shape::Descent(step) => {
                    self.arrow(figure, origin, self.flat(step), 44.0, palette.muted)
                }
                Shape::Direction(step) => {
                    self.arrow(figure, origin, self.flat(step), 60.0, palette.ink)
                }
                Shape::SafeRay(step) => {
                    axes.line(figure, &[origin, moved(step)], palette.safe.faded(0.6), 6.0);
                }
                Shape::TrustRegion { lower, upper } => {
                    let [x, y] = rectangle(moved(lower), moved(upper));
                    let corners =
                        [[x.low, y.low], [x.high, y.low], [x.high, y.high], [x.low, y.high]];
                    axes.band(figure, x, y, palette.muted.faded(0.12));
                    axes.line(figure, &[&corners[..], &corners[..1]].concat(), palette.muted, 1.25);
                }
                Shape::LikelySafe { centres, sides } => {
                    let half = sides / 2.0;
                    let cells = centres.iter().filter(|centre| self.meets_plane(centre, &half));
                    let cells: Vec<Vec<Point>> = cells
                        .map(|centre| {
                            let [low, high] = [moved(&(centre - &half)), moved(&(centre + &half))];
                            vec![low, [high[0], low[1]], high, [low[0], high[1]], low]
                        })
                        .collect();
                    // As one polygon, so that no seams show between cells.
                    axes.area(figure, &Field::joined(&cells), palette.safe.faded(0.25));
                }
            }
        }
    }

    /// The two shown entries of a vector over the free variables.
    fn flat(&self, vector: &Vector) -> Point {
        self.variables
            .map(|j| self.stage.transform.free.binary_search(&j).map_or(0.0, |k| vector[k]))
    }

    fn meets_plane(&self, centre: &Vector, half: &Vector) -> bool {
        let mut hidden = self
            .stage
            .transform
            .free
            .iter()
            .enumerate()
            .filter(|(_, j)| !self.variables.contains(j));
        hidden.all(|(k, _)| centre[k].abs() <= half[k])
    }

    fn bounds_as_walls(&self, origin: Point) -> impl Iterator<Item = FlatWall> {
        let (problem, [i, j]) = (&self.stage.transform.spec, self.variables);
        let sides = [
            ([-1.0, 0.0], problem.lower[i] - origin[0]),
            ([1.0, 0.0], origin[0] - problem.upper[i]),
            ([0.0, -1.0], problem.lower[j] - origin[1]),
            ([0.0, 1.0], origin[1] - problem.upper[j]),
        ];
        let finite = sides.into_iter().filter(|(_, c)| c.is_finite());
        finite.map(|(a, c)| FlatWall { a, e: 0.0, w: 0.0, c })
    }

    /// Returns all the walls, flattened.
    fn outline_nearest(
        &self,
        figure: &mut Figure,
        origin: Point,
        walls: &[Wall],
        colour: Colour,
    ) -> Vec<FlatWall> {
        let flatten =
            |Wall { a, e, w, c }: &Wall| FlatWall { a: self.flat(a), e: *e, w: *w, c: *c };
        let mut walls: Vec<FlatWall> = walls.iter().map(flatten).collect();
        walls.sort_by_value(|wall| wall.distance());
        for wall in walls.chunks(1).take(MOST_OUTLINES) {
            self.axes.line(figure, &self.outline(origin, wall), colour, 1.0);
        }
        walls
    }

    /// The closed boundary of the convex set behind `walls`, by casting rays from the origin.
    fn outline(&self, origin: Point, walls: &[FlatWall]) -> Vec<Point> {
        let axes = &self.axes;
        let [x, y] = axes.pixel(origin);
        let beyond_view = 4.0 * (axes.width + axes.height + x.abs() + y.abs());
        let hit = |angle: f64| {
            let (sin, cos) = libm::sincos(angle);
            let pixel_step =
                [cos * axes.x.length() / axes.width, sin * axes.y.length() / axes.height];
            let reach = walls.iter().map(|wall| wall.reach(pixel_step)).fold(beyond_view, f64::min);
            (angle, [0, 1].map(|k| origin[k] + reach * pixel_step[k]))
        };
        // The origin is often next to a wall, where equal angles would skip most of the boundary.
        let mut pending: Vec<_> = (0..=48).rev().map(|k| hit(TAU * f64::from(k) / 48.0)).collect();
        let mut outline = Vec::new();
        while let Some(from) = pending.pop() {
            let gap = pending.last().filter(|to| to.0 - from.0 > 1e-5 && outline.len() < 4000);
            let middle = gap.map(|to| (hit((from.0 + to.0) / 2.0), to.1));
            let is_far = |to: Point| {
                let (a, b) = (axes.pixel(from.1), axes.pixel(to));
                let off_view = (a[0] - axes.left).abs().max((a[1] - axes.top).abs())
                    - axes.width.max(axes.height);
                libm::hypot(a[0] - b[0], a[1] - b[1]) > (0.2 * off_view).max(3.0)
            };
            match middle.filter(|(_, to)| is_far(*to)) {
                Some((middle, _)) => pending.extend([middle, from]),
                None => outline.push(from.1),
            }
        }
        outline
    }

    /// An arrow of `length` pixels in the direction of `step`.
    fn arrow(&self, figure: &mut Figure, from: Point, step: Point, length: f64, colour: Colour) {
        let axes = &self.axes;
        let Some([x, y]) = axes.visible(from) else { return };
        let (across, down) =
            (step[0] * axes.width / axes.x.length(), -step[1] * axes.height / axes.y.length());
        let norm = libm::hypot(across, down);
        if norm.is_normal() {
            let [dx, dy] = [across / norm, down / norm];
            let at = |along: f64| [x + along * dx, y + along * dy];
            let mut shorter = (0..6).map(|k| length - 5.0 * f64::from(k));
            let fits = |&length: &f64| axes.visible(axes.point(at(length))).is_some();
            let length = shorter.find(fits).unwrap_or(length / 2.0);
            figure.line(vec![[x, y], at(length - 7.0)], colour, 1.5);
            figure.head(at(length), [dx, dy], 10.0, colour);
        }
    }
}
