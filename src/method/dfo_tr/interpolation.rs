use crate::problem::{Matrix, Sample, Vector};
use crate::safety::LocalModel;

/// Pivots further apart than this mean that the points no longer fix a quadratic.
const WORST_CONDITION: f64 = 1e12;

/// For every function, the quadratic through the samples whose Hessian has the least Frobenius
/// norm: c + b·y + Σₖ λₖ (yₖ·y)²/2, where y = (x - centre)/radius.
pub struct Interpolation {
    centre: Sample,
    radius: f64,
    /// Column k is yₖ.
    points: Matrix,
    /// For each function a column: λ, then c, then b.
    coefficients: Matrix,
}

impl Interpolation {
    /// None if the samples are badly placed.
    pub fn fit(samples: &[Sample], centre: &Sample, radius: f64) -> Option<Self> {
        let (count, dimension) = (samples.len(), centre.x.len());
        let points =
            Matrix::from_fn(dimension, count, |j, k| (samples[k].x[j] - centre.x[j]) / radius);
        let size = count + 1 + dimension;
        let system = Matrix::from_fn(size, size, |row, column| {
            let (k, other) = (row.min(column), row.max(column));
            match other.checked_sub(count) {
                _ if k >= count => 0.0,
                None => half_square(points.column(k).dot(&points.column(other))),
                Some(0) => 1.0,
                Some(j) => points[(j - 1, k)],
            }
        });
        let rises = Matrix::from_fn(size, centre.f.len(), |k, i| {
            samples.get(k).map_or(0.0, |sample| sample.f[i] - centre.f[i])
        });
        let factors = system.lu();
        let pivots = factors.u().diagonal().abs();
        let coefficients =
            factors.solve(&rises).filter(|solved| solved.iter().all(|c| c.is_finite()))?;
        (pivots.max() <= WORST_CONDITION * pivots.min()).then(|| Self {
            centre: centre.clone(),
            radius,
            points,
            coefficients,
        })
    }

    /// The quadratics' values and gradients at `x`.
    pub fn at(&self, x: Vector) -> LocalModel {
        let (dimension, count) = self.points.shape();
        let y = (&x - &self.centre.x) / self.radius;
        let along = self.points.tr_mul(&y);
        let (lambda, b) =
            (self.coefficients.rows(0, count), self.coefficients.rows(count + 1, dimension));
        // The centre is one of the samples, so c is 0.
        let f = &self.centre.f + b.tr_mul(&y) + lambda.tr_mul(&along.map(half_square));
        let mut gradients = b.into_owned();
        for (mut gradient, lambda) in gradients.column_iter_mut().zip(lambda.column_iter()) {
            gradient.gemv(1.0, &self.points, &lambda.component_mul(&along), 1.0);
        }
        let scatter = Vector::zeros(f.len());
        let at = Sample { x, f, gradients: None, ..self.centre };
        LocalModel { at, gradients: (gradients / self.radius).into(), span: 0.0, scatter }
    }
}

fn half_square(value: f64) -> f64 {
    value * value / 2.0
}
