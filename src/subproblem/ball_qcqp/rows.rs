use std::borrow::Cow;

use super::normals::Normals;
use crate::problem::{Matrix, SparseRows, Vector};
use crate::subproblem::kernel::{dot, norm};

/// Rows `a·u + w|u|² + c <= 0` with w >= 0: balls, or half-spaces where w = 0.
#[derive(Clone, Debug)]
pub struct Balls {
    pub(super) a: Normals,
    pub(super) w: Vec<f64>,
    pub(super) c: Vec<f64>,
}

impl Balls {
    pub fn new(dimension: usize) -> Self {
        Self::with_capacity(dimension, 0)
    }

    pub fn with_capacity(dimension: usize, rows: usize) -> Self {
        let [w, c] = [rows; 2].map(Vec::with_capacity);
        Self { a: Normals::dense(dimension, rows), w, c }
    }

    pub(crate) fn sparse(dimension: usize, a: SparseRows, w: Vec<f64>, c: Vec<f64>) -> Self {
        debug_assert!(a.count() == w.len() && w.len() == c.len());
        Self { a: Normals::sparse(dimension, a), w, c }
    }

    pub fn push(&mut self, a: &[f64], w: f64, c: f64) {
        debug_assert!(w >= 0.0);
        self.a.push(a);
        self.w.push(w);
        self.c.push(c);
    }

    /// Adds the half-space `sign * u[j] + c <= 0`.
    pub fn push_side(&mut self, (j, sign, c): (usize, f64, f64)) {
        self.a.push_axis(j, sign);
        self.w.push(0.0);
        self.c.push(c);
    }

    /// Gives row i another w and c.
    pub fn reshape(&mut self, i: usize, w: f64, c: f64) {
        (self.w[i], self.c[i]) = (w, c);
    }

    pub fn dimension(&self) -> usize {
        self.a.dimension()
    }

    pub fn count(&self) -> usize {
        self.c.len()
    }

    /// Row i as (a, w, c).
    pub fn row(&self, i: usize) -> (Cow<'_, [f64]>, f64, f64) {
        (self.a.row(i), self.w[i], self.c[i])
    }

    /// The value of each row at `u`.
    pub fn values<'a>(&'a self, u: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        let square = dot(u, u);
        (0..self.count()).map(move |i| self.value(i, u, square))
    }

    /// `square` is |u|².
    pub(super) fn value(&self, i: usize, u: &[f64], square: f64) -> f64 {
        self.a.dot(i, u) + self.w[i] * square + self.c[i]
    }

    /// Column i is the gradient of row i at `u`.
    pub fn gradients(&self, u: &Vector) -> Matrix {
        let mut gradients = Matrix::from_fn(u.len(), self.count(), |j, i| 2.0 * self.w[i] * u[j]);
        for (i, gradient) in gradients.as_mut_slice().chunks_exact_mut(u.len()).enumerate() {
            self.a.add_to(i, gradient, 1.0);
        }
        gradients
    }
}

/// The rows rescaled to have unit gradients on their boundaries, so that values are distances
/// whatever the units were, and each moved inward by `margin`.
#[derive(Clone, Copy)]
pub struct UnitRows<'a> {
    pub balls: &'a Balls,
    pub scales: &'a [f64],
    pub margin: f64,
}

impl UnitRows<'_> {
    /// `target += factor * aᵢ`
    pub fn add_to(&self, i: usize, target: &mut [f64], factor: f64) {
        self.balls.a.add_to(i, target, factor * self.scales[i]);
    }

    /// aᵢ·`u`
    #[inline]
    pub fn slope(&self, i: usize, u: &[f64]) -> f64 {
        self.scales[i] * self.balls.a.dot(i, u)
    }

    pub fn w(&self, i: usize) -> f64 {
        self.scales[i] * self.balls.w[i]
    }

    pub fn c(&self, i: usize) -> f64 {
        self.scales[i] * self.balls.c[i] + self.margin
    }

    pub fn value(&self, i: usize, u: &[f64]) -> f64 {
        self.slope(i, u) + self.w(i) * dot(u, u) + self.c(i)
    }

    /// How far `u` may be outside the original rows, rounding included.
    pub fn excess(&self, u: &[f64]) -> f64 {
        let distances = self.balls.values(u).zip(self.scales).filter(|(_, scale)| **scale > 0.0);
        let worst = distances.map(|(value, scale)| value * scale).fold(f64::NEG_INFINITY, f64::max);
        if u.iter().all(|u| u.is_finite()) { worst + rounding(u) } else { f64::INFINITY }
    }
}

/// A bound on the rounding error of a unit row near its boundary.
pub fn rounding(u: &[f64]) -> f64 {
    (u.len() + 8) as f64 * f64::EPSILON * norm(u)
}
