//! The quadratic programs of one turn. There are hundreds, over a few metrics and sets of planes.

use crate::problem::Vector;
use crate::subproblem::{BallQcqp, Balls, Metric};

/// The half-space `sign * u[j] + c <= 0`, as (j, sign, c).
pub type Side = (usize, f64, f64);

/// A metric, with the gradient of each variable in its coordinates.
pub struct Frame {
    metric: Metric,
    axes: Vec<Vector>,
}

impl Frame {
    pub fn new(metric: Metric, dimension: usize) -> Self {
        let axis = |j: usize| {
            let mut axis = Vector::zeros(dimension);
            axis[j] = 1.0;
            metric.convert(&mut axis);
            axis
        };
        Self { axes: (0..dimension).map(axis).collect(), metric }
    }
}

/// Half-spaces in a metric, whose levels may change from one solve to the next.
pub struct Program<'a> {
    /// None is the identity.
    frame: Option<&'a Frame>,
    rows: Balls,
    start: Vec<f64>,
    multipliers: Vec<f64>,
}

impl<'a> Program<'a> {
    /// Each of `planes` is a level and then a gradient. There are two `sides` to each variable.
    pub fn new<'b>(
        frame: Option<&'a Frame>,
        planes: impl ExactSizeIterator<Item = &'b [f64]>,
        sides: &[Side],
    ) -> Self {
        let dimension = sides.len() / 2;
        let mut rows = Balls::with_capacity(dimension, planes.len() + sides.len());
        let mut row = Vector::zeros(dimension);
        for plane in planes {
            row.as_mut_slice().copy_from_slice(&plane[1..]);
            frame.inspect(|frame| frame.metric.convert(&mut row));
            rows.push(row.as_slice(), 0.0, plane[0]);
        }
        for &(j, sign, c) in sides {
            let Some(frame) = frame else {
                rows.push_side((j, sign, c));
                continue;
            };
            let entries = row.as_mut_slice().iter_mut().zip(frame.axes[j].as_slice());
            entries.for_each(|(entry, axis)| *entry = sign * axis);
            rows.push(row.as_slice(), 0.0, c);
        }
        Self { frame, rows, start: Vec::new(), multipliers: Vec::new() }
    }

    /// That of the k-th plane.
    pub fn level(&self, k: usize) -> f64 {
        self.rows.row(k).2
    }

    pub fn set_level(&mut self, k: usize, level: f64) {
        self.rows.reshape(k, 0.0, level);
    }

    /// The next solve begins at these multipliers of a similar program.
    pub fn start_from(&mut self, multipliers: &[f64]) {
        multipliers.clone_into(&mut self.start);
    }

    /// Minimizes `gradient`·u plus half the metric's square of u.
    pub fn solve(&mut self, gradient: &[f64], solver: &mut BallQcqp) -> Option<Vector> {
        let mut gradient = Vector::from_column_slice(gradient);
        self.frame.inspect(|frame| frame.metric.convert(&mut gradient));
        self.multipliers.clone_from(&self.start);
        let u = solver.solve(&self.rows, &gradient, &mut self.multipliers).ok()?;
        let u = if let Some(frame) = self.frame { frame.metric.step(&u) } else { u };
        let planes = &self.multipliers[..self.rows.count() - 2 * u.len()];
        u.as_slice().iter().chain(planes).all(|entry| entry.is_finite()).then_some(u)
    }

    /// Those of the latest solve, the planes' first.
    pub fn multipliers(&self) -> &[f64] {
        &self.multipliers
    }
}
