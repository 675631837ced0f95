//! Intervals that hold each partial derivative at the iterate, if the constants are true: (E1) to (E3).

use super::local_model::LocalModel;
use crate::problem::{Matrix, Sample, Vector};

/// A derivative that was supplied is taken to be rounded by this share.
const DERIVATIVE_ROUNDING: f64 = 1e-14;

/// Row j of column i is about ∂fᵢ/∂xⱼ.
#[derive(Clone, Debug)]
pub struct GradientEnclosure {
    /// The best guess, which lies between the other two.
    pub best: Matrix,
    low: Matrix,
    high: Matrix,
}

impl GradientEnclosure {
    pub fn exact(gradients: &Matrix) -> Self {
        let rounding = DERIVATIVE_ROUNDING * gradients.abs();
        Self { best: gradients.clone(), low: gradients - &rounding, high: gradients + rounding }
    }

    pub fn forget(&mut self) {
        self.low.fill(f64::NEG_INFINITY);
        self.high.fill(f64::INFINITY);
    }

    /// (E2), for an entry that may have changed by `drift`.
    pub fn widen(&mut self, entry: (usize, usize), drift: f64) {
        self.low[entry] -= drift;
        self.high[entry] += drift;
    }

    /// The least that an entry is in size.
    pub fn least(&self, entry: (usize, usize)) -> f64 {
        self.low[entry].max(-self.high[entry]).max(0.0)
    }

    /// Nothing is known of variable j.
    pub fn is_blind(&self, j: usize) -> bool {
        self.high.row(j).iter().all(|high| high.is_infinite())
    }

    /// A bound on `length` times ∂fᵢ/∂xⱼ from above.
    pub fn partial_bound(&self, j: usize, i: usize, length: f64) -> f64 {
        largest_product(length, self.low[(j, i)], self.high[(j, i)])
    }

    /// A bound on ∇fᵢ·step from above.
    pub fn slope_bound(&self, i: usize, step: &Vector) -> f64 {
        self.terms(i, step).map(|(length, low, high)| largest_product(length, low, high)).sum()
    }

    /// A bound on the error of the best guess at ∇fᵢ, in norm.
    pub fn gradient_error(&self, i: usize) -> f64 {
        (0..self.best.nrows()).map(|j| self.error(j, i) * self.error(j, i)).sum::<f64>().sqrt()
    }

    /// For each variable, a bound on the error in the gradient of Σ weightᵢ fᵢ.
    pub fn errors(&self, weights: &Vector) -> Vector {
        let used = || weights.iter().enumerate().filter(|(_, weight)| **weight > 0.0);
        Vector::from_fn(self.best.nrows(), |j, _| {
            used().map(|(i, weight)| weight * self.error(j, i)).sum()
        })
    }

    /// Holds ∇fᵢ·step.
    pub fn slope_range(&self, i: usize, step: &Vector) -> [f64; 2] {
        let least =
            self.terms(i, step).map(|(length, low, high)| -largest_product(-length, low, high));
        [least.sum(), self.slope_bound(i, step)]
    }

    /// For each variable, its step and the range of ∂fᵢ/∂xⱼ.
    fn terms(&self, i: usize, step: &Vector) -> impl Iterator<Item = (f64, f64, f64)> {
        let [low, high] = [&self.low, &self.high].map(|ends| &ends.as_slice()[i * step.len()..]);
        step.as_slice()
            .iter()
            .zip(low)
            .zip(high)
            .map(|((&length, &low), &high)| (length, low, high))
    }

    fn error(&self, j: usize, i: usize) -> f64 {
        (self.high[(j, i)] - self.best[(j, i)]).max(self.best[(j, i)] - self.low[(j, i)])
    }

    /// Takes in a measurement of one entry. Returns by how much it contradicts what was known.
    pub fn measure(
        &mut self,
        entry: (usize, usize),
        value: f64,
        error: f64,
        trusts_past: bool,
    ) -> f64 {
        let error = error + 4.0 * f64::EPSILON * value.abs();
        let (low, high) = (self.low[entry].max(value - error), self.high[entry].min(value + error));
        let is_vaguer = 2.0 * error > self.high[entry] - self.low[entry];
        if trusts_past && low <= high {
            // A straight function's slope was perhaps measured better before, with a longer probe.
            self.best[entry] = if is_vaguer { self.best[entry] } else { value }.max(low).min(high);
            (self.low[entry], self.high[entry]) = (low, high);
        } else {
            (self.best[entry], self.low[entry], self.high[entry]) =
                (value, value - error, value + error);
        }
        low - high
    }

    /// These slopes, if a probe of variable j confirmed the best guesses.
    pub fn sharpened(&self, j: usize) -> Self {
        let mut sharper = self.clone();
        sharper.low.set_row(j, &self.best.row(j));
        sharper.high.set_row(j, &self.best.row(j));
        sharper
    }

    /// Solves ∇fᵢ·`direction` = `slopes[i]`, known to lie within `ranges[i]`, for variable j.
    pub fn infer(&mut self, j: usize, direction: &Vector, slopes: &[f64], ranges: &[[f64; 2]]) {
        let mut others = direction.clone();
        others[j] = 0.0;
        let backward = -&others;
        for (i, (slope, range)) in slopes.iter().zip(ranges).enumerate() {
            let ends = [
                range[0] - self.slope_bound(i, &others),
                range[1] + self.slope_bound(i, &backward),
            ];
            let ends = ends.map(|end| end / direction[j]);
            let low = self.low[(j, i)].max(ends[0].min(ends[1]));
            let high = self.high[(j, i)].min(ends[0].max(ends[1]));
            if low <= high {
                let guess = (slope - self.best.column(i).dot(&others)) / direction[j];
                self.best[(j, i)] = guess.max(low).min(high);
                (self.low[(j, i)], self.high[(j, i)]) = (low, high);
            }
        }
    }

    /// The same in the coarser form that the gate checks samples against.
    pub fn as_model(&self, at: &Sample) -> LocalModel {
        let scatter = Vector::from_fn(at.f.len(), |i, _| self.gradient_error(i));
        LocalModel { at: at.values_only(), gradients: self.best.clone().into(), span: 0.0, scatter }
    }
}

/// Of `length` and a number from `low` to `high`, which may be infinite.
#[inline]
fn largest_product(length: f64, low: f64, high: f64) -> f64 {
    match length {
        0.0 => 0.0,
        ..0.0 => length * low,
        _ => length * high,
    }
}
