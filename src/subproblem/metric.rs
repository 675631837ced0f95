use super::{BallQcqp, Balls};
use crate::problem::{Matrix, Vector};

/// Coordinates u = L'p in which a positive definite B = LL' is the identity, so that a quadratic
/// program becomes a projection.
pub struct Metric {
    lower: Matrix,
}

impl Metric {
    /// None unless `hessian` is positive definite.
    pub fn new(hessian: &Matrix) -> Option<Self> {
        let lower = hessian.clone().cholesky()?.unpack();
        lower.iter().all(|entry| entry.is_finite()).then_some(Self { lower })
    }

    pub fn identity(dimension: usize) -> Self {
        Self { lower: Matrix::identity(dimension, dimension) }
    }

    /// A gradient with respect to p, as one with respect to u.
    pub fn gradient(&self, gradient: &[f64]) -> Vector {
        let mut gradient = Vector::from_column_slice(gradient);
        self.convert(&mut gradient);
        gradient
    }

    /// The same, in place.
    pub fn convert(&self, gradient: &mut Vector) {
        self.lower.solve_lower_triangular_unchecked_mut(gradient);
    }

    /// The p of a given u.
    pub fn step(&self, u: &Vector) -> Vector {
        self.lower.tr_solve_lower_triangular_unchecked(u)
    }

    /// Minimizes `gradient`·p + p'Bp/2 over half-spaces. Returns p and a multiplier for each.
    pub fn minimize(&self, gradient: &[f64], half_spaces: &Balls) -> Option<(Vector, Vec<f64>)> {
        let mut rows = Balls::new(gradient.len());
        for (a, _, c) in (0..half_spaces.count()).map(|i| half_spaces.row(i)) {
            rows.push(self.gradient(&a).as_slice(), 0.0, c);
        }
        let mut multipliers = Vec::new();
        let u =
            BallQcqp::default().solve(&rows, &self.gradient(gradient), &mut multipliers).ok()?;
        Some((self.step(&u), multipliers))
    }
}
