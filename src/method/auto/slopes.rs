//! What is known of the gradients at the iterate, entry by entry, so that a variable needs a probe
//! only when its entries have become too vague.

use serde::{Deserialize, Serialize};

use super::grounds::Bend;
use super::scales::Scales;
use crate::method::kit::{Context, LocalModel, Source};
use crate::problem::{Matrix, Sample, Vector};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Freshness {
    /// Measured at this iterate.
    Probed,
    /// Worked out from the values along the step that led here.
    Inferred,
    /// Last measured so many iterates ago.
    Carried(usize),
    Unknown,
}

/// Row j of column i is about ∂fᵢ/∂xⱼ, which lies between `low` and `high` if the constants hold.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Slopes {
    pub best: Matrix,
    low: Matrix,
    high: Matrix,
    pub freshness: Vec<Freshness>,
    /// The length of the path since each variable was last probed.
    pub travel: Vector,
}

impl Slopes {
    pub fn unknown(dimension: usize, functions: usize) -> Self {
        let mut slopes = Self::exact(&Matrix::zeros(dimension, functions));
        slopes.forget_ranges();
        slopes
    }

    pub fn exact(gradients: &Matrix) -> Self {
        let rounding = 1e-14 * gradients.abs();
        Self {
            best: gradients.clone(),
            low: gradients - &rounding,
            high: gradients + rounding,
            freshness: vec![Freshness::Probed; gradients.nrows()],
            travel: Vector::zeros(gradients.nrows()),
        }
    }

    pub fn forget_ranges(&mut self) {
        self.low.fill(f64::NEG_INFINITY);
        self.high.fill(f64::INFINITY);
        self.freshness.fill(Freshness::Unknown);
    }

    pub fn mark_probed(&mut self, j: usize) {
        (self.freshness[j], self.travel[j]) = (Freshness::Probed, 0.0);
    }

    /// Nothing is known of variable j.
    pub fn is_blind(&self, j: usize) -> bool {
        self.high.row(j).iter().all(|high| high.is_infinite())
    }

    pub fn unprobed(&self) -> Vec<usize> {
        (0..self.freshness.len()).filter(|&j| self.freshness[j] != Freshness::Probed).collect()
    }

    /// These slopes, if a probe of variable j confirmed the best guesses.
    pub fn sharpened(&self, j: usize) -> Self {
        let mut sharper = self.clone();
        sharper.low.set_row(j, &self.best.row(j));
        sharper.high.set_row(j, &self.best.row(j));
        sharper
    }

    /// A bound on |∇fᵢ| from below, by the variables just probed.
    pub fn least_norm(&self, i: usize) -> f64 {
        let probed = (0..self.freshness.len()).filter(|&j| self.freshness[j] == Freshness::Probed);
        let least = |j: usize| self.low[(j, i)].max(-self.high[(j, i)]).max(0.0);
        probed.map(|j| least(j) * least(j)).sum::<f64>().sqrt()
    }

    /// A bound on `length` times ∂fᵢ/∂xⱼ from above.
    pub fn rise_along(&self, j: usize, i: usize, length: f64) -> f64 {
        match length {
            0.0 => 0.0,
            ..0.0 => length * self.low[(j, i)],
            _ => length * self.high[(j, i)],
        }
    }

    /// A bound on ∇fᵢ·step from above.
    pub fn rise(&self, i: usize, step: &Vector) -> f64 {
        step.iter().enumerate().map(|(j, &length)| self.rise_along(j, i, length)).sum()
    }

    /// A bound on the error of the best guess at ∇fᵢ, in norm.
    pub fn gradient_error(&self, i: usize) -> f64 {
        (0..self.best.nrows()).map(|j| self.error(j, i) * self.error(j, i)).sum::<f64>().sqrt()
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
        if trusts_past && low <= high {
            // A straight function's slope was perhaps measured better before, with a longer probe.
            let is_sharper = 2.0 * error < self.high[entry] - self.low[entry];
            self.best[entry] = if is_sharper { value } else { self.best[entry] }.max(low).min(high);
            (self.low[entry], self.high[entry]) = (low, high);
        } else {
            (self.best[entry], self.low[entry], self.high[entry]) =
                (value, value - error, value + error);
        }
        low - high
    }

    /// Carries everything to the end of a step of the given length.
    pub fn carry(&mut self, length: f64, bends: &[Bend], scales: &Scales, context: &Context) {
        for (i, bend) in bends.iter().enumerate() {
            let is_scaled = context.source_of_smoothness(i) == Source::Estimated;
            for (j, scale) in scales.lengths.iter().enumerate() {
                let drift = if is_scaled { bend.drift / scale } else { bend.drift };
                self.low[(j, i)] -= drift;
                self.high[(j, i)] += drift;
            }
        }
        self.travel.add_scalar_mut(length);
        for freshness in &mut self.freshness {
            *freshness = match *freshness {
                Freshness::Probed | Freshness::Inferred => Freshness::Carried(1),
                Freshness::Carried(age) => Freshness::Carried(age + 1),
                Freshness::Unknown => Freshness::Unknown,
            };
        }
    }

    /// Solves ∇fᵢ·`direction` = `slopes[i]`, known to lie within `ranges[i]`, for variable j.
    pub fn infer(&mut self, j: usize, direction: &Vector, slopes: &[f64], ranges: &[[f64; 2]]) {
        let mut others = direction.clone();
        others[j] = 0.0;
        let backward = -&others;
        for (i, (slope, range)) in slopes.iter().zip(ranges).enumerate() {
            let ends = [range[0] - self.rise(i, &others), range[1] + self.rise(i, &backward)];
            let ends = ends.map(|end| end / direction[j]);
            let low = self.low[(j, i)].max(ends[0].min(ends[1]));
            let high = self.high[(j, i)].min(ends[0].max(ends[1]));
            if low <= high {
                let guess = (slope - self.best.column(i).dot(&others)) / direction[j];
                self.best[(j, i)] = guess.max(low).min(high);
                (self.low[(j, i)], self.high[(j, i)]) = (low, high);
            }
        }
        self.freshness[j] = Freshness::Inferred;
    }

    /// The same in the coarser form that the gate checks samples against.
    pub fn as_model(&self, at: &Sample) -> LocalModel {
        let scatter = Vector::from_fn(at.f.len(), |i, _| self.gradient_error(i));
        LocalModel { at: at.values_only(), gradients: self.best.clone().into(), span: 0.0, scatter }
    }
}
