//! Bayesian linear regression by Gentleman's rotations (1973), which need no square root and do not
//! square the condition number. The posterior precision is R'DR, with R unit upper triangular.

use std::array::from_fn;

use serde::{Deserialize, Serialize};

use crate::problem::Random;
use crate::problem::kernel::{add_scaled, dot};

/// So many rows are worked on in one pass over the memory. It changes no result.
const BLOCK: usize = 4;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Posterior {
    d: Vec<f64>,
    roots: Vec<f64>,
    /// Row after row, each with its right-hand side at the end.
    r: Vec<f64>,
    /// The weighted squares that the mean leaves, those of the prior included.
    misfit: f64,
}

impl Posterior {
    /// The coefficients are independent at first, with mean 0 and these `precisions`. Each of the
    /// `rows` holds the features and then the value observed, and has one of the `variances`.
    pub fn new(precisions: Vec<f64>, rows: &[f64], variances: &[f64]) -> Self {
        let width = precisions.len() + 1;
        let r = vec![0.0; precisions.len() * width];
        let mut posterior = Self { r, d: precisions, roots: Vec::new(), misfit: 0.0 };
        let mut block = Vec::with_capacity(BLOCK * width);
        for (rows, variances) in rows.chunks(BLOCK * width).zip(variances.chunks(BLOCK)) {
            rows.clone_into(&mut block);
            block.resize(BLOCK * width, 0.0);
            posterior.observe(&mut block, from_fn(|k| variances.get(k).map_or(0.0, |v| v.recip())));
        }
        posterior.roots = posterior.d.iter().map(|d| d.sqrt()).collect();
        posterior
    }

    fn row(&self, j: usize) -> &[f64] {
        let size = self.d.len();
        &self.r[j * (size + 1)..][j + 1..size]
    }

    fn observe(&mut self, block: &mut [f64], mut weights: [f64; BLOCK]) {
        let size = self.d.len();
        let mut rows = block.chunks_exact_mut(size + 1);
        let [a, b, c, e]: [&mut [f64]; BLOCK] = from_fn(|_| rows.next().unwrap_or_default());
        for (j, (stored, d)) in self.r.chunks_exact_mut(size + 1).zip(&mut self.d).enumerate() {
            let leads = [a[j], b[j], c[j], e[j]];
            let (mut keep, mut take) = ([1.0; BLOCK], [0.0; BLOCK]);
            for k in (0..BLOCK).filter(|&k| leads[k] != 0.0) {
                let grown = *d + weights[k] * leads[k] * leads[k];
                (keep[k], take[k]) = (*d / grown, weights[k] * leads[k] / grown);
                (*d, weights[k]) = (grown, weights[k] * keep[k]);
            }
            let [a, b, c, e] = [&mut a[j + 1..], &mut b[j + 1..], &mut c[j + 1..], &mut e[j + 1..]];
            rotate(&mut stored[j + 1..], a, b, c, e, [leads, keep, take]);
        }
        for (row, weight) in [a, b, c, e].iter().zip(weights) {
            self.misfit += weight * row[size] * row[size];
        }
    }

    pub fn misfit(&self) -> f64 {
        self.misfit
    }

    /// Their product is the determinant of the precision.
    pub fn pivots(&self) -> &[f64] {
        &self.d
    }

    pub fn mean(&self) -> Vec<f64> {
        let size = self.d.len();
        self.solve(self.r.chunks_exact(size + 1).map(|row| row[size]).collect())
    }

    /// A random departure from the mean.
    pub fn departure(&self, random: &mut Random) -> Vec<f64> {
        self.solve(self.roots.iter().map(|root| random.normal() / root).collect())
    }

    fn solve(&self, mut right: Vec<f64>) -> Vec<f64> {
        for j in (0..right.len()).rev() {
            right[j] -= dot(self.row(j), &right[j + 1..]);
        }
        right
    }

    /// The standard deviation of each coefficient.
    pub fn deviations(&self) -> Vec<f64> {
        let mut unit = vec![0.0; self.d.len()];
        let deviation = |j: usize| {
            unit.fill(0.0);
            unit[j] = 1.0;
            self.whiten_from(j, &mut unit);
            dot(&unit, &unit).sqrt()
        };
        (0..self.d.len()).map(deviation).collect()
    }

    /// Afterwards the dot product of two such lists is the covariance of the two predictions.
    pub fn whiten(&self, features: &mut [f64]) {
        self.whiten_from(0, features);
    }

    /// The features before the j-th are 0.
    fn whiten_from(&self, mut j: usize, features: &mut [f64]) {
        while let Some((head, rest)) = features[j..].split_first_chunk_mut::<BLOCK>() {
            let (a, b, c, e) = (self.row(j), self.row(j + 1), self.row(j + 2), self.row(j + 3));
            let first = head[0];
            let second = head[1] - first * a[0];
            let third = head[2] - first * a[1] - second * b[0];
            let fourth = head[3] - first * a[2] - second * b[1] - third * c[0];
            *head = [first, second, third, fourth];
            let columns = a[3..].iter().zip(&b[2..]).zip(&c[1..]).zip(e);
            for (entry, (((a, b), c), e)) in rest.iter_mut().zip(columns) {
                *entry = *entry - first * a - second * b - third * c - fourth * e;
            }
            j += BLOCK;
        }
        for j in j..features.len() {
            let lead = features[j];
            add_scaled(&mut features[j + 1..], -lead, self.row(j));
        }
        features.iter_mut().zip(&self.roots).for_each(|(entry, root)| *entry /= root);
    }
}

/// Rotates four rows into `stored` in turn. As separate arguments they are known not to overlap.
fn rotate(
    stored: &mut [f64],
    a: &mut [f64],
    b: &mut [f64],
    c: &mut [f64],
    e: &mut [f64],
    [leads, keep, take]: [[f64; BLOCK]; 3],
) {
    for (old, (((a, b), c), e)) in stored.iter_mut().zip(a.iter_mut().zip(b).zip(c).zip(e)) {
        let mut turn = |k: usize, new: &mut f64| {
            (*new, *old) = (*new - leads[k] * *old, keep[k] * *old + take[k] * *new);
        };
        turn(0, a);
        turn(1, b);
        turn(2, c);
        turn(3, e);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::problem::{Matrix, Vector};

    #[test]
    fn agrees_with_the_normal_equations() {
        let mut random = fastrand::Rng::with_seed(1);
        for size in 1..12 {
            let rows = Matrix::from_fn(size + 1, 9, |_, _| random.f64() - 0.5);
            let (design, values) = (rows.rows(0, size).transpose(), rows.row(size).transpose());
            let posterior = Posterior::new(vec![0.25; size], rows.as_slice(), &[0.1; 9]);

            let precision = design.tr_mul(&design) / 0.1 + Matrix::identity(size, size) / 4.0;
            let covariance = precision.try_inverse().unwrap();
            let mean = &covariance * design.tr_mul(&values) / 0.1;
            assert!((Vector::from_vec(posterior.mean()) - mean).amax() < 1e-12);
            let mut whitened = vec![1.0; size];
            posterior.whiten(&mut whitened);
            assert!((dot(&whitened, &whitened) - covariance.sum()).abs() < 1e-12);
            let deviations = covariance.diagonal().map(f64::sqrt);
            assert!((Vector::from_vec(posterior.deviations()) - deviations).amax() < 1e-12);
        }
    }
}
