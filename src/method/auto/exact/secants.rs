//! What the changes of gradient over recent steps say about each function's Hessian, (E7).

use std::collections::VecDeque;

use super::tuning::*;
use crate::method::common::damped_bfgs;
use crate::problem::{Matrix, Vector};

/// A step, and for each function (a column) the change of gradient over it.
#[derive(Clone, Debug)]
pub struct Secant {
    pub step: Vector,
    pub changes: Matrix,
}

/// Kept per function, so that the Lagrangian's Hessian can be rebuilt for new multipliers.
#[derive(Clone, Debug, Default)]
pub struct Secants {
    pairs: VecDeque<Secant>,
    /// The Lagrangian's Hessian as a second-order check measured it, and how many pairs came since.
    measured: Option<(Matrix, usize)>,
}

impl Secants {
    pub fn push(&mut self, secant: Secant) {
        let wanted = 2 * secant.step.len() + SPARE_SECANTS;
        let capacity = wanted.min(SECANT_BUDGET / secant.changes.len()).max(2);
        self.pairs.push_back(secant);
        self.measured.iter_mut().for_each(|(_, since)| *since += 1);
        self.measured.take_if(|(_, since)| *since > capacity);
        self.pairs.drain(..self.pairs.len().saturating_sub(capacity));
    }

    pub fn pop(&mut self) {
        self.pairs.pop_back();
        self.measured.iter_mut().for_each(|(_, since)| *since = since.saturating_sub(1));
    }

    pub fn clear(&mut self) {
        *self = Self::default();
    }

    /// Updates this Hessian from now on, instead of building one from all pairs.
    pub fn begin_from(&mut self, measured: Option<Matrix>) {
        self.measured = measured.map(|hessian| (hessian, 0));
    }

    pub fn is_empty(&self) -> bool {
        self.pairs.is_empty() && self.measured.is_none()
    }

    /// In scaled variables, the unit steps and the changes per unit of Σ weightᵢ fᵢ, oldest first.
    fn scaled_pairs(&self, multipliers: &Vector, scaling: &Vector) -> Vec<(Vector, Vector)> {
        let pair = |secant: &Secant| {
            let s = secant.step.component_div(scaling);
            let mut y = Vector::zeros(s.len());
            for (i, &weight) in multipliers.iter().enumerate().filter(|(_, weight)| **weight != 0.0)
            {
                y.axpy(weight, &secant.changes.column(i), 1.0);
            }
            (&s / s.norm(), y.component_mul(scaling) / s.norm())
        };
        self.pairs.iter().map(pair).collect()
    }

    /// The Hessian of Σ weightᵢ fᵢ in scaled variables, with no eigenvalue below `floor`.
    pub fn hessian(&self, multipliers: &Vector, scaling: &Vector, floor: f64) -> Matrix {
        let d = scaling.len();
        let pairs = self.scaled_pairs(multipliers, scaling);
        if let Some((measured, since)) = &self.measured {
            let mut b = measured.map_with_location(|j, k, entry| entry * scaling[j] * scaling[k]);
            pairs[pairs.len() - since..].iter().for_each(|(s, y)| damped_bfgs(&mut b, s, y));
            (0..d).for_each(|j| b[(j, j)] += LEAST_CONDITION * (b[(j, j)] + floor));
            return b;
        }
        let Some((s, y)) = pairs.last() else { return Matrix::from_diagonal_element(d, d, floor) };
        let gamma = (s.dot(y).abs() * y.norm()).sqrt().max(floor);
        let mut b = Matrix::from_diagonal_element(d, d, gamma);
        pairs.iter().for_each(|(s, y)| damped_bfgs(&mut b, s, y));
        let floor = floor.max(LEAST_CONDITION * b.diagonal().max());
        b + Matrix::from_diagonal_element(d, d, floor)
    }

    /// The best guess at step'Hᵢstep for each function.
    ///
    /// The step is written as a combination of earlier ones, the recent ones preferred, and a rest,
    /// along which the function is taken to bend as it did on the newest step.
    pub fn curvatures(&self, step: &Vector, scaling: &Vector) -> Option<Vector> {
        let newest = self.pairs.back()?;
        let u = step.component_div(scaling);
        let count = self.pairs.len();
        let lengths: Vec<f64> =
            self.pairs.iter().map(|secant| secant.step.component_div(scaling).norm()).collect();
        let steps =
            Matrix::from_fn(u.len(), count, |j, k| self.pairs[k].step[j] / scaling[j] / lengths[k]);
        let mut gram = steps.tr_mul(&steps);
        for k in 0..count {
            gram[(k, k)] +=
                SECANT_RIDGE * libm::pow(SECANT_AGEING, (count - 1 - k) as f64 / u.len() as f64);
        }
        let shares = gram.cholesky()?.solve(&steps.tr_mul(&u));
        let explained = &steps * &shares;
        let lever = (2.0 * &u - &explained).component_mul(scaling);
        let rest = (&u - explained).norm_squared();
        let mut curvatures = newest.changes.tr_mul(&newest.step)
            * (rest / (lengths[count - 1] * lengths[count - 1]));
        for (k, secant) in self.pairs.iter().enumerate() {
            curvatures.gemv_tr(shares[k] / lengths[k], &secant.changes, &lever, 1.0);
        }
        Some(curvatures)
    }
}
