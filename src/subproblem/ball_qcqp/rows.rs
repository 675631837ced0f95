use std::ops::Range;

use crate::problem::{Matrix, Vector};
use crate::subproblem::kernel::{dot, norm};

/// Rows `a·u + w|u|² + c <= 0` with w >= 0: balls, or half-spaces where w = 0.
#[derive(Clone, Debug, Default)]
pub struct Balls {
    dimension: usize,
    /// Row after row.
    a: Vec<f64>,
    /// Where each row is not zero, widened to the kernels' groups of four so that no sum changes.
    spans: Vec<Range<usize>>,
    w: Vec<f64>,
    c: Vec<f64>,
}

impl Balls {
    pub fn new(dimension: usize) -> Self {
        Self { dimension, ..Self::default() }
    }

    pub fn with_capacity(dimension: usize, rows: usize) -> Self {
        let [a, w, c] = [dimension * rows, rows, rows].map(Vec::with_capacity);
        Self { dimension, a, spans: Vec::with_capacity(rows), w, c }
    }

    pub fn push(&mut self, a: &[f64], w: f64, c: f64) {
        debug_assert!(a.len() == self.dimension && w >= 0.0);
        self.a.extend_from_slice(a);
        let first = a.iter().position(|&entry| entry != 0.0).unwrap_or(0);
        self.push_span(first, a.iter().rposition(|&entry| entry != 0.0).unwrap_or(0));
        self.w.push(w);
        self.c.push(c);
    }

    /// Adds the half-space `sign * u[j] + c <= 0`.
    pub fn push_side(&mut self, (j, sign, c): (usize, f64, f64)) {
        let start = self.a.len();
        self.a.resize(start + self.dimension, 0.0);
        self.a[start + j] = sign;
        self.push_span(j, j);
        self.w.push(0.0);
        self.c.push(c);
    }

    /// Gives row i another w and c.
    pub fn reshape(&mut self, i: usize, w: f64, c: f64) {
        (self.w[i], self.c[i]) = (w, c);
    }

    fn push_span(&mut self, first: usize, last: usize) {
        self.spans.push(first / 4 * 4..(last / 4 * 4 + 4).min(self.dimension));
    }

    pub(super) fn span(&self, i: usize) -> Range<usize> {
        self.spans[i].clone()
    }

    /// aᵢ·`u`
    #[inline]
    pub(super) fn slope(&self, i: usize, u: &[f64]) -> f64 {
        dot(&self.a[i * self.dimension..][self.span(i)], &u[self.span(i)])
    }

    pub fn dimension(&self) -> usize {
        self.dimension
    }

    pub fn count(&self) -> usize {
        self.c.len()
    }

    /// Row i as (a, w, c).
    pub fn row(&self, i: usize) -> (&[f64], f64, f64) {
        (&self.a[i * self.dimension..][..self.dimension], self.w[i], self.c[i])
    }

    /// The value of each row at `u`.
    pub fn values<'a>(&'a self, u: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
        let square = dot(u, u);
        (0..self.count()).map(move |i| self.value(i, u, square))
    }

    /// `square` is |u|².
    pub(super) fn value(&self, i: usize, u: &[f64], square: f64) -> f64 {
        self.slope(i, u) + self.w[i] * square + self.c[i]
    }

    /// Column i is the gradient of row i at `u`.
    pub fn gradients(&self, u: &Vector) -> Matrix {
        Matrix::from_fn(self.dimension, self.count(), |j, i| {
            self.a[i * self.dimension + j] + 2.0 * self.w[i] * u[j]
        })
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
    /// The factor s for which the unit row's `a` is s times the slice.
    pub fn a(&self, i: usize) -> (f64, &[f64]) {
        (self.scales[i], self.balls.row(i).0)
    }

    pub fn w(&self, i: usize) -> f64 {
        self.scales[i] * self.balls.w[i]
    }

    pub fn c(&self, i: usize) -> f64 {
        self.scales[i] * self.balls.c[i] + self.margin
    }

    pub fn value(&self, i: usize, u: &[f64]) -> f64 {
        let (scale, a) = self.a(i);
        scale * dot(a, u) + self.w(i) * dot(u, u) + self.c(i)
    }

    /// The dot product of two unit rows' `a`.
    pub fn product(&self, i: usize, j: usize) -> f64 {
        let (left, right) = (self.balls.span(i), self.balls.span(j));
        let both = left.start.max(right.start)..left.end.min(right.end);
        if both.is_empty() {
            return 0.0;
        }
        self.scales[i] * self.scales[j] * dot(&self.a(i).1[both.clone()], &self.a(j).1[both])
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
