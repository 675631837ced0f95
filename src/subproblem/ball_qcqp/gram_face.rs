//! A face through the Cholesky factor of its rows' Gram matrix K = AA' = LL'.
//!
//! On long rows that is several times cheaper than `QrFace`, and much more so where they are mostly
//! zeros. But it squares the condition number and gives up on dependent rows, so its answer is
//! only used once it has been verified.
//!
//! With s = |u|² the rows are Au = -(c + ws), and stationarity is ρu + q + A'λ = 0 with
//! ρ = 1 + 2w·λ. So Kλ = ρ(c + ws) - Aq, which leaves two equations in ρ and s.

use super::face::{Dual, Face};
use super::rows::UnitRows;
use crate::subproblem::kernel::{add_scaled, dot, zero};

/// The squared sine below which a row is taken to lie in the span of the others.
const DEPENDENCE: f64 = 1e-10;

#[derive(Clone, Debug, Default)]
pub struct GramFace {
    rows: Vec<usize>,
    /// The rows of L so far, each up to the diagonal.
    lower: Vec<Vec<f64>>,
    /// L⁻¹c, L⁻¹w and L⁻¹Aq.
    reduced: [Vec<f64>; 3],
    /// The rows' margin when c was reduced.
    margin: f64,
    lambda: Vec<f64>,
}

impl Face for GramFace {
    fn reset(&mut self, _dimension: usize, _rows: usize) {
        self.rows.clear();
        self.lower.clear();
        self.reduced.iter_mut().for_each(Vec::clear);
    }

    fn rows(&self) -> impl Iterator<Item = usize> {
        self.rows.iter().copied()
    }

    fn insert(&mut self, row: usize) {
        self.rows.push(row);
    }

    /// Givens rotations make L triangular again, and carry the reduced vectors along.
    fn remove(&mut self, row: usize) {
        let Some(position) = self.rows.iter().position(|&other| other == row) else { return };
        self.rows.remove(position);
        self.lower.remove(position);
        for j in position..self.lower.len() {
            let (left, right) = (self.lower[j][j], self.lower[j][j + 1]);
            let length = libm::hypot(left, right);
            let (cos, sin) = (left / length, right / length);
            for line in self.lower[j..].iter_mut().chain(&mut self.reduced) {
                let (a, b) = (line[j], line[j + 1]);
                (line[j], line[j + 1]) = (cos * a + sin * b, cos * b - sin * a);
            }
            self.lower[j].pop();
        }
        self.reduced.iter_mut().for_each(|vector| vector.truncate(self.lower.len()));
    }

    /// Gives up with a `Dual::Ray` of zeros.
    fn solve(&mut self, rows: UnitRows, q: &[f64], multipliers: &mut [f64]) -> Dual {
        let is_solved = self.factorize(rows, q) && self.find_multipliers(q);
        for (position, &i) in self.rows.iter().enumerate() {
            multipliers[i] = if is_solved { self.lambda[position] } else { 0.0 };
        }
        if is_solved { Dual::Point } else { Dual::Ray }
    }

    fn primal(&mut self, rows: UnitRows, q: &[f64], u: &mut [f64]) {
        u.copy_from_slice(q);
        let mut rho = 1.0;
        for (&i, &lambda) in self.rows.iter().zip(&self.lambda) {
            let span = rows.balls.span(i);
            add_scaled(&mut u[span.clone()], lambda * rows.scales[i], &rows.a(i).1[span]);
            rho += 2.0 * lambda * rows.w(i);
        }
        u.iter_mut().for_each(|u| *u /= -rho);
    }
}

impl GramFace {
    /// Extends L and the reduced vectors to the new rows. False at one that depends on the others.
    fn factorize(&mut self, rows: UnitRows, q: &[f64]) -> bool {
        while let Some(&i) = self.rows.get(self.lower.len()) {
            let mut line = Vec::with_capacity(self.lower.len() + 1);
            // Rows that share no variable leave zeros in L, and the leading ones need no work.
            let mut first = 0;
            for (k, (&other, above)) in self.rows.iter().zip(&self.lower).enumerate() {
                let entry = rows.product(i, other) - dot(&line[first..], &above[first..k]);
                line.push(entry / above[k]);
                first += usize::from(first == k && entry == 0.0);
            }
            let square = rows.product(i, i);
            let rest = square - dot(&line, &line);
            if rest.is_nan() || rest <= DEPENDENCE * square {
                return false;
            }
            line.push(rest.sqrt());
            self.lower.push(line);
        }
        if std::mem::replace(&mut self.margin, rows.margin) != rows.margin {
            self.reduced[0].clear();
        }
        let entries: [&dyn Fn(usize) -> f64; 3] =
            [&|i| rows.c(i), &|i| rows.w(i), &|i| rows.scales[i] * rows.balls.slope(i, q)];
        for (vector, entry) in self.reduced.iter_mut().zip(entries) {
            for (k, line) in self.lower.iter().enumerate().skip(vector.len()) {
                vector.push((entry(self.rows[k]) - dot(&line[..k], vector)) / line[k]);
            }
        }
        true
    }

    /// False if the rows have no common point.
    fn find_multipliers(&mut self, q: &[f64]) -> bool {
        let [c, w, along] = &self.reduced;
        let (ww, cc) = (dot(w, w), dot(c, c));
        let (linear, numerator) = (1.0 - 2.0 * dot(w, c), 1.0 - 2.0 * dot(w, along));
        // The square of the part of q that no row spans.
        let across = (dot(q, q) - dot(along, along)).max(0.0);
        let discriminant = linear * linear - 4.0 * ww * cc;
        let rho = ((numerator * numerator + 4.0 * ww * across) / discriminant).sqrt();
        let s = 2.0 * (cc + across / (rho * rho)) / (linear + numerator / rho);

        zero(&mut self.lambda, self.rows.len());
        for (factor, vector) in [(rho, c), (rho * s, w), (-1.0, along)] {
            add_scaled(&mut self.lambda, factor, vector);
        }
        for (k, line) in self.lower.iter().enumerate().rev() {
            self.lambda[k] /= line[k];
            let factor = -self.lambda[k];
            add_scaled(&mut self.lambda[..k], factor, line);
        }
        s >= 0.0 && self.lambda.iter().all(|lambda| lambda.is_finite())
    }
}
