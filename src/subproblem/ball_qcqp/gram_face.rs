//! A face through the Cholesky factor of its rows' Gram matrix K = AA' = LL'.
//!
//! On long rows that is several times cheaper than `QrFace`, and much more so where they are mostly
//! zeros. But it squares the condition number and perturbs dependent rows, so its answer is
//! only used once it has been verified.
//!
//! With s = |u|² the rows are Au = -(c + ws), and stationarity is ρu + q + A'λ = 0 with
//! ρ = 1 + 2w·λ. So Kλ = ρ(c + ws) - Aq, which leaves two equations in ρ and s.

use super::face::{Dual, Face};
use super::rows::UnitRows;
use crate::subproblem::kernel::{add_scaled, dot, sum_of, zero};

/// A unit row is taken to be at least this far, squared, from the span of the others. One that lies
/// in that span then gets multipliers so large that the ratio test drops a row, as along a ray.
const DEPENDENCE: f64 = 1e-12;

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
    /// The row that is being factorized, in full.
    entering: Vec<f64>,
}

impl Face for GramFace {
    const ENTERS_IN_BLOCKS: bool = true;

    fn reset(&mut self, dimension: usize, _rows: usize) {
        zero(&mut self.entering, dimension);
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
            let length = (left * left + right * right).sqrt();
            let (cos, sin) = (left / length, right / length);
            for line in self.lower[j..].iter_mut().chain(&mut self.reduced) {
                let (a, b) = (line[j], line[j + 1]);
                (line[j], line[j + 1]) = (cos * a + sin * b, cos * b - sin * a);
            }
            self.lower[j].pop();
        }
        self.reduced.iter_mut().for_each(|vector| vector.truncate(self.lower.len()));
    }

    fn solve(&mut self, rows: UnitRows, q: &[f64], multipliers: &mut [f64]) -> Dual {
        self.factorize(rows, q);
        let dual = self.find_multipliers(q);
        // A ray of zeros gives up.
        let is_finite = self.lambda.iter().all(|lambda| lambda.is_finite());
        for (position, &i) in self.rows.iter().enumerate() {
            multipliers[i] = if is_finite { self.lambda[position] } else { 0.0 };
        }
        if is_finite { dual } else { Dual::Ray }
    }

    fn primal(&mut self, rows: UnitRows, q: &[f64], u: &mut [f64]) {
        u.copy_from_slice(q);
        let mut rho = 1.0;
        for (&i, &lambda) in self.rows.iter().zip(&self.lambda) {
            rows.add_to(i, u, lambda);
            rho += 2.0 * lambda * rows.w(i);
        }
        u.iter_mut().for_each(|u| *u /= -rho);
    }
}

impl GramFace {
    /// Extends L and the reduced vectors to the new rows.
    fn factorize(&mut self, rows: UnitRows, q: &[f64]) {
        while let Some(&i) = self.rows.get(self.lower.len()) {
            self.entering.fill(0.0);
            rows.add_to(i, &mut self.entering, 1.0);
            let product = |j: usize| {
                if rows.balls.a.may_overlap(i, j) { rows.slope(j, &self.entering) } else { 0.0 }
            };
            let mut line = Vec::with_capacity(self.lower.len() + 1);
            // Rows that share no variable leave zeros in L, and the leading ones need no work.
            let mut first = 0;
            for (k, (&other, above)) in self.rows.iter().zip(&self.lower).enumerate() {
                let entry = product(other) - dot(&line[first..], &above[first..k]);
                line.push(entry / above[k]);
                first += usize::from(first == k && entry == 0.0);
            }
            line.push((product(i) - dot(&line, &line)).max(DEPENDENCE).sqrt());
            self.lower.push(line);
        }
        if std::mem::replace(&mut self.margin, rows.margin) != rows.margin {
            self.reduced[0].clear();
        }
        let entries: [&dyn Fn(usize) -> f64; 3] =
            [&|i| rows.c(i), &|i| rows.w(i), &|i| rows.slope(i, q)];
        for (vector, entry) in self.reduced.iter_mut().zip(entries) {
            for (k, line) in self.lower.iter().enumerate().skip(vector.len()) {
                vector.push((entry(self.rows[k]) - dot(&line[..k], vector)) / line[k]);
            }
        }
    }

    fn find_multipliers(&mut self, q: &[f64]) -> Dual {
        let [c, w, along] = &self.reduced;
        let (ww, cc) = (dot(w, w), dot(c, c));
        let (linear, numerator) = (1.0 - 2.0 * dot(w, c), 1.0 - 2.0 * dot(w, along));
        // The square of the part of q that no row spans.
        let across = (dot(q, q) - dot(along, along)).max(0.0);
        // linear² - 4 ww cc, whose terms would cancel where a ball is centred at 0.
        let shift = if ww > 0.0 { dot(w, c) / ww } else { 0.0 };
        let rest = sum_of(c, w, |c, w| (c - shift * w) * (c - shift * w));
        let discriminant = 2.0 * linear - 1.0 - 4.0 * ww * rest;
        let rho = ((numerator * numerator + 4.0 * ww * across) / discriminant).sqrt();
        let s = 2.0 * (cc + across / (rho * rho)) / (linear + numerator / rho);

        // If the rows have no common point, the dual rises for ever along the limit of λ/ρ.
        let (dual, terms) = if s >= 0.0 && rho.is_finite() {
            (Dual::Point, [rho, rho * s, -1.0])
        } else {
            (Dual::Ray, [1.0, linear.max(0.0) / (2.0 * ww), 0.0])
        };
        zero(&mut self.lambda, self.rows.len());
        for (factor, vector) in terms.into_iter().zip([c, w, along]) {
            add_scaled(&mut self.lambda, factor, vector);
        }
        // There c and ws cancel too, so ρ = 1 + 2w·λ is restored along w.
        if dual == Dual::Point && ww * cc > 1.0 {
            let miss = (rho - 1.0) / 2.0 - dot(w, &self.lambda);
            add_scaled(&mut self.lambda, miss / ww, w);
        }
        for (k, line) in self.lower.iter().enumerate().rev() {
            self.lambda[k] /= line[k];
            let factor = -self.lambda[k];
            add_scaled(&mut self.lambda[..k], factor, line);
        }
        dual
    }
}
