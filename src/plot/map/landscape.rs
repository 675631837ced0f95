//! What the visitor sees and the method does not: the objective's contours and the unsafe region.

use crate::language::Model;
use crate::plot::drawing::{Anchor, Axes, Field, Figure, Palette, Point, Range, text_width};
use crate::problem::SortByValue;

const CELL_PIXELS: f64 = 4.0;
/// Tape operations that one landscape may cost, down to the coarsest grid worth drawing.
const WORK: f64 = 4e6;
const FEWEST_NODES: f64 = 100.0;
const CONTOURS: usize = 14;
/// With more constraints than this, only their maximum is traced.
const MOST_WALLS: usize = 16;

/// The plane of two variables through a point.
#[derive(Clone, Debug, PartialEq)]
pub struct Slice {
    pub variables: [usize; 2],
    pub through: Vec<f64>,
    pub time: usize,
    pub axes: Axes,
    pub palette: Palette,
    /// Only the bounds are drawn, which the solver knows too.
    pub is_hidden: bool,
}

/// A slice, drawn. It is costly, so it is kept until the slice changes.
#[derive(Clone, Debug)]
pub struct Landscape {
    pub slice: Slice,
    pub figure: Figure,
    /// The pixel ratio at which the page holds a bitmap of it.
    pub painted_at: Option<f64>,
}

impl Landscape {
    pub fn new(model: &Model, slice: Slice) -> Self {
        let (axes, palette) = (&slice.axes, &slice.palette);
        let mut figure = Figure::default();
        // On a transparent canvas, faint washes would round to other hues.
        figure.area(axes.corners(), palette.paper);
        if slice.is_hidden {
            axes.grid(&mut figure, palette);
            shade_beyond_bounds(&mut figure, model, &slice);
            return Self { slice, figure, painted_at: None };
        }
        let (objective, walls) = survey(model, &slice);
        let contours: Vec<_> =
            levels(&objective).map(|level| objective.loops_above(level)).collect();
        let unsafe_regions: Vec<_> = walls.iter().map(|wall| wall.loops_above(0.0)).collect();
        for worse in &contours {
            axes.area(&mut figure, &Field::joined(worse), palette.contour.faded(0.014));
        }
        for region in &unsafe_regions {
            axes.area(&mut figure, &Field::joined(region), palette.unsafe_area);
        }
        for contour in contours.iter().flatten() {
            axes.line(&mut figure, contour, palette.contour.faded(0.3), 0.75);
        }
        for boundary in unsafe_regions.iter().flatten() {
            axes.line(&mut figure, boundary, palette.wall, 1.25);
        }
        shade_beyond_bounds(&mut figure, model, &slice);
        if walls.len() == model.spec().constraint_names.len() {
            for (i, name) in model.spec().constraint_names.iter().enumerate() {
                if let Some(pixel) = place_for_name(&walls, i, text_width(name), axes) {
                    figure.text(name, pixel, Anchor::Centre, palette.wall);
                }
            }
        }
        Self { slice, figure, painted_at: None }
    }
}

/// The objective, signed so that higher is worse, and the constraints, on a grid.
fn survey(model: &Model, slice: &Slice) -> (Field, Vec<Field>) {
    let axes = &slice.axes;
    let affordable = (WORK / model.size() as f64).max(FEWEST_NODES);
    let cell = CELL_PIXELS.max((axes.width * axes.height / affordable).sqrt());
    let [columns, rows] = [axes.width, axes.height].map(|pixels| (pixels / cell) as usize + 2);
    let mut objective = Field { x: axes.x, y: axes.y, columns, values: vec![0.0; columns * rows] };
    let constraints = model.spec().constraint_names.len();
    let mut walls = vec![objective.clone(); if constraints > MOST_WALLS { 1 } else { constraints }];

    let (mut x, mut scratch, mut f) =
        (slice.through.clone(), Vec::new(), vec![0.0; constraints + 1]);
    for node in 0..columns * rows {
        let position = objective.position((node % columns) as f64, (node / columns) as f64);
        (x[slice.variables[0]], x[slice.variables[1]]) = position.into();
        model.evaluate_into(&x, &mut scratch, &mut f);
        objective.values[node] = model.spec().sense.sign() * f[0];
        if constraints > MOST_WALLS {
            f[1] = f[1..]
                .iter()
                .fold(f64::MIN, |most, &g| if g > most || g.is_nan() { g } else { most });
        }
        walls.iter_mut().zip(&f[1..]).for_each(|(wall, &g)| wall.values[node] = g);
    }
    (objective, walls)
}

/// Levels with equal areas between them, which suits steep valleys as well as planes.
fn levels(field: &Field) -> impl Iterator<Item = f64> {
    let mut values: Vec<f64> =
        field.values.iter().step_by(7).copied().filter(|v| v.is_finite()).collect();
    values.sort_by_value(|&value| value);
    (0..CONTOURS)
        .filter_map(move |k| values.get((2 * k + 1) * values.len() / (2 * CONTOURS)).copied())
}

fn shade_beyond_bounds(figure: &mut Figure, model: &Model, slice: &Slice) {
    let (axes, palette, problem) = (&slice.axes, &slice.palette, model.spec());
    let [x, y] = slice.variables.map(|j| Range { low: problem.lower[j], high: problem.upper[j] });
    for (across, up) in [
        (Range { low: axes.x.low, high: x.low }, axes.y),
        (Range { low: x.high, high: axes.x.high }, axes.y),
        (x, Range { low: axes.y.low, high: y.low }),
        (x, Range { low: y.high, high: axes.y.high }),
    ] {
        axes.band(figure, across, up, palette.grid.faded(0.85));
    }
}

/// A pixel just beyond wall i, with room for a name where no other constraint is violated.
fn place_for_name(walls: &[Field], i: usize, width: f64, axes: &Axes) -> Option<Point> {
    let (columns, rows) = (walls[i].columns as isize, walls[i].rows() as isize);
    let in_cells = |pixels: f64| (pixels / axes.width * columns as f64).ceil() as isize;
    let is_alone = |node| {
        (0..walls.len()).all(|k| walls[k].value(node).is_some_and(|g| (g > 0.0) == (k == i)))
    };
    let fits = |(column, row): (isize, isize), margin: f64| {
        let (aside, up) = (in_cells(width / 2.0 + margin), in_cells(6.0 + margin));
        (-1..=1).all(|a| (-1..=1).all(|b| is_alone((column + a * aside, row + b * up))))
    };
    let touches_wall = |(column, row): (isize, isize)| {
        let (aside, up) = (in_cells(width / 2.0 + 14.0), in_cells(20.0));
        let around = [(-aside, 0), (aside, 0), (0, -up), (0, up)];
        around.iter().any(|(a, b)| walls[i].value((column + a, row + b)).is_some_and(|g| g <= 0.0))
    };
    let nodes = (0..rows).flat_map(|row| (0..columns).map(move |column| (column, row)));
    let places: Vec<_> =
        nodes.filter(|&node| is_alone(node) && touches_wall(node) && fits(node, 6.0)).collect();
    let &(column, row) = places.get(places.len() / 2)?;
    Some(axes.pixel(walls[i].position(column as f64, row as f64)))
}
