use crate::problem::{Matrix, Vector};
use crate::subproblem::Metric;

/// B, a positive definite estimate of a Hessian, by BFGS with Powell's damping.
#[derive(Clone, Debug)]
pub struct QuasiNewton {
    hessian: Matrix,
}

impl QuasiNewton {
    pub fn new(dimension: usize, curvature: f64) -> Self {
        Self { hessian: Matrix::from_diagonal_element(dimension, dimension, curvature) }
    }

    /// The change in gradient that B expects over the step s.
    pub fn times(&self, s: &Vector) -> Vector {
        &self.hessian * s
    }

    /// Takes note that the gradient changed by y over the step s.
    pub fn update(&mut self, s: &Vector, y: &Vector) {
        damped_bfgs(&mut self.hessian, s, y);
    }

    /// Forgets all but the curvature along s, which then stands for every direction.
    pub fn make_round(&mut self, s: &Vector) {
        *self = Self::new(s.len(), s.dot(&self.times(s)) / s.norm_squared());
    }

    /// Starts afresh if rounding has cost B its definiteness.
    pub fn metric(&mut self) -> Metric {
        Metric::new(&self.hessian).unwrap_or_else(|| {
            *self = Self::new(self.hessian.nrows(), 1.0);
            Metric::identity(self.hessian.nrows())
        })
    }
}

/// Makes `hessian` agree with the change of gradient y over the step s, as far as it can while
/// staying positive definite.
pub fn damped_bfgs(hessian: &mut Matrix, s: &Vector, y: &Vector) {
    let expected = &*hessian * s;
    let (q, sy) = (s.dot(&expected), s.dot(y));
    let theta = if sy >= 0.2 * q { 1.0 } else { 0.8 * q / (q - sy) };
    let r = theta * y + (1.0 - theta) * &expected;
    let (gained, lost) = (s.dot(&r).recip(), q.recip());
    if q > 0.0 && (gained * r.norm_squared() + lost * expected.norm_squared()).is_finite() {
        hessian.ger(gained, &r, &r, 1.0);
        hessian.ger(-lost, &expected, &expected, 1.0);
    }
}
