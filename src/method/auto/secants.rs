//! What the changes of gradient over recent steps say about each function's Hessian.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use crate::method::kit::damped_bfgs;
use crate::problem::{Matrix, Vector};

/// The most numbers kept (32 MB).
const MEMORY: usize = 4_000_000;

/// A step, and for each function (a column) the change of gradient over it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Secant {
    pub step: Vector,
    pub changes: Matrix,
}

/// Kept per function, so that the Lagrangian's Hessian can be rebuilt for new multipliers.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Secants(VecDeque<Secant>);

impl Secants {
    pub fn push(&mut self, secant: Secant) {
        let wanted = 2 * secant.step.len() + 4;
        let capacity = wanted.min(MEMORY / secant.changes.len()).max(2);
        self.0.push_back(secant);
        self.0.drain(..self.0.len().saturating_sub(capacity));
    }

    pub fn pop(&mut self) {
        self.0.pop_back();
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// In scaled variables, the unit steps and the changes per unit of Σ weightᵢ fᵢ, oldest first.
    fn scaled_pairs(&self, weights: &Vector, scales: &Vector) -> Vec<(Vector, Vector)> {
        let pair = |secant: &Secant| {
            let s = secant.step.component_div(scales);
            let mut y = Vector::zeros(s.len());
            for (i, &weight) in weights.iter().enumerate().filter(|(_, weight)| **weight != 0.0) {
                y.axpy(weight, &secant.changes.column(i), 1.0);
            }
            (&s / s.norm(), y.component_mul(scales) / s.norm())
        };
        self.0.iter().map(pair).collect()
    }

    /// The Hessian of Σ weightᵢ fᵢ in scaled variables, with no eigenvalue below `floor`.
    pub fn hessian(&self, weights: &Vector, scales: &Vector, floor: f64) -> Matrix {
        let d = scales.len();
        let pairs = self.scaled_pairs(weights, scales);
        let Some((s, y)) = pairs.last() else { return Matrix::from_diagonal_element(d, d, floor) };
        let gamma = (s.dot(y).abs() * y.norm()).sqrt().max(floor);
        let mut b = Matrix::from_diagonal_element(d, d, gamma);
        pairs.iter().for_each(|(s, y)| damped_bfgs(&mut b, s, y));
        let floor = floor.max(1e-12 * b.diagonal().max());
        b + Matrix::from_diagonal_element(d, d, floor)
    }

    /// The best guess at step'Hᵢstep for each function.
    ///
    /// The step is written as a combination of earlier ones, the recent ones preferred, and a rest,
    /// along which the function is taken to bend as it did on the newest step.
    pub fn bends(&self, step: &Vector, scales: &Vector) -> Option<Vector> {
        let newest = self.0.back()?;
        let u = step.component_div(scales);
        let count = self.0.len();
        let lengths: Vec<f64> =
            self.0.iter().map(|secant| secant.step.component_div(scales).norm()).collect();
        let steps =
            Matrix::from_fn(u.len(), count, |j, k| self.0[k].step[j] / scales[j] / lengths[k]);
        let mut gram = steps.tr_mul(&steps);
        for k in 0..count {
            gram[(k, k)] += 1e-3 * libm::pow(16.0, (count - 1 - k) as f64 / u.len() as f64);
        }
        let shares = gram.cholesky()?.solve(&steps.tr_mul(&u));
        let explained = &steps * &shares;
        let lever = (2.0 * &u - &explained).component_mul(scales);
        let rest = (&u - explained).norm_squared();
        let mut bends = newest.changes.tr_mul(&newest.step)
            * (rest / (lengths[count - 1] * lengths[count - 1]));
        for (k, secant) in self.0.iter().enumerate() {
            bends.gemv_tr(shares[k] / lengths[k], &secant.changes, &lever, 1.0);
        }
        Some(bends)
    }
}
