//! Bayesian linear regression by Gentleman's rotations (1973), which need no square root and do not
//! square the condition number. The posterior precision is R'DR, with R unit upper triangular.

use crate::problem::Random;
use crate::problem::kernel::{add_scaled, dot};

#[derive(Clone, Debug)]
pub struct Posterior {
    d: Vec<f64>,
    /// Row after row, each with its right-hand side at the end.
    r: Vec<f64>,
    /// Minus twice the log of the evidence, but for the determinant of D.
    misfit: f64,
}

impl Posterior {
    /// Coefficients that are independent, with mean 0 and these standard deviations.
    pub fn prior(deviations: impl Iterator<Item = f64>) -> Self {
        let d: Vec<f64> = deviations.map(|deviation| (deviation * deviation).recip()).collect();
        let misfit = -d.iter().map(|&d| libm::log(d)).sum::<f64>();
        Self { r: vec![0.0; d.len() * (d.len() + 1)], d, misfit }
    }

    fn row(&self, j: usize) -> &[f64] {
        let size = self.d.len();
        &self.r[j * (size + 1)..][j + 1..size]
    }

    /// `row` holds the features and then the value observed, and is used up.
    pub fn observe(&mut self, row: &mut [f64], variance: f64) {
        let (size, mut weight) = (self.d.len(), variance.recip());
        for (j, stored) in self.r.chunks_exact_mut(size + 1).enumerate() {
            let lead = row[j];
            if lead != 0.0 {
                let d = self.d[j] + weight * lead * lead;
                let (keep, take) = (self.d[j] / d, weight * lead / d);
                for (new, old) in row[j + 1..].iter_mut().zip(&mut stored[j + 1..]) {
                    (*new, *old) = (*new - lead * *old, keep * *old + take * *new);
                }
                (self.d[j], weight) = (d, weight * keep);
            }
        }
        self.misfit += weight * row[size] * row[size] + libm::log(variance);
    }

    /// The log of the probability density of the observations, up to a constant.
    pub fn evidence(&self) -> f64 {
        -0.5 * (self.misfit + self.d.iter().map(|&d| libm::log(d)).sum::<f64>())
    }

    pub fn mean(&self) -> Vec<f64> {
        let size = self.d.len();
        self.solve(self.r.chunks_exact(size + 1).map(|row| row[size]).collect())
    }

    /// A random departure from the mean.
    pub fn departure(&self, random: &mut Random) -> Vec<f64> {
        self.solve(self.d.iter().map(|d| random.normal() / d.sqrt()).collect())
    }

    fn solve(&self, mut right: Vec<f64>) -> Vec<f64> {
        for j in (0..right.len()).rev() {
            right[j] -= dot(self.row(j), &right[j + 1..]);
        }
        right
    }

    /// The dot product of two results is the covariance of the two predictions.
    pub fn whiten(&self, mut features: Vec<f64>) -> Vec<f64> {
        for j in 0..features.len() {
            let lead = features[j];
            add_scaled(&mut features[j + 1..], -lead, self.row(j));
            features[j] = lead / self.d[j].sqrt();
        }
        features
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::{Matrix, Vector};

    #[test]
    fn agrees_with_the_normal_equations() {
        let mut random = fastrand::Rng::with_seed(1);
        let design = Matrix::from_fn(9, 4, |_, _| random.f64() - 0.5);
        let values = Vector::from_fn(9, |_, _| random.f64());
        let mut posterior = Posterior::prior([2.0; 4].into_iter());
        for (row, &value) in design.row_iter().zip(&values) {
            posterior.observe(&mut row.iter().copied().chain([value]).collect::<Vec<_>>(), 0.1);
        }

        let precision = design.tr_mul(&design) / 0.1 + Matrix::identity(4, 4) / 4.0;
        let covariance = precision.try_inverse().unwrap();
        let mean = &covariance * design.tr_mul(&values) / 0.1;
        assert!((Vector::from_vec(posterior.mean()) - mean).amax() < 1e-12);
        let whitened = posterior.whiten(vec![1.0; 4]);
        assert!((dot(&whitened, &whitened) - covariance.sum()).abs() < 1e-12);
        let marginal = 4.0 * &design * design.transpose() + 0.1 * Matrix::identity(9, 9);
        let misfit = values.dot(&(marginal.clone().try_inverse().unwrap() * &values));
        assert!(
            (posterior.evidence() + 0.5 * (misfit + marginal.determinant().ln())).abs() < 1e-10
        );
    }
}
