use serde::{Deserialize, Serialize};

use crate::problem::kernel::dot;
use crate::problem::{Gradients, Sample, Vector};

/// Values and estimated gradients at one point, and what they prove about its neighbourhood:
///
/// |fᵢ(x + s) - fᵢ(x) - Dᵢ·s| <= eᵢ|s| + Mᵢ|s|²/2
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct LocalModel {
    pub at: Sample,
    /// Column i is Dᵢ.
    pub gradients: Gradients,
    /// The norm of the vector of probe lengths; 0 for exact gradients.
    pub span: f64,
    /// The part of each eᵢ that comes from errors in the values.
    pub scatter: Vector,
}

impl LocalModel {
    pub fn gradient(&self, i: usize) -> &[f64] {
        &self.gradients.as_slice()[i * self.at.x.len()..][..self.at.x.len()]
    }

    pub fn lagrangian_gradient(&self, multipliers: &Vector) -> Vector {
        &*self.gradients * multipliers.clone().insert_row(0, 1.0)
    }

    /// The step from `earlier`, and the change in the Lagrangian's gradient over it.
    pub fn secant_from(&self, earlier: &Self, multipliers: &Vector) -> (Vector, Vector) {
        let change =
            self.lagrangian_gradient(multipliers) - earlier.lagrangian_gradient(multipliers);
        (&self.at.x - &earlier.at.x, change)
    }

    /// For each function, the least M that explains `sample`, if values may be off by `doubt`.
    pub fn curvatures_shown(&self, sample: &Sample, doubt: &Vector) -> Vector {
        let step = &sample.x - &self.at.x;
        let length = step.norm();
        // A probe moves only one variable.
        let first = step.iter().position(|&entry| entry != 0.0).unwrap_or(0);
        let moved = first..step.iter().rposition(|&entry| entry != 0.0).map_or(0, |last| last + 1);
        let [f, before, doubt, scatter] =
            [&sample.f, &self.at.f, doubt, &self.scatter].map(Vector::as_slice);
        let shown = |i: usize| {
            let change = dot(&self.gradient(i)[moved.clone()], &step.as_slice()[moved.clone()]);
            let unexplained =
                (f[i] - before[i] - change).abs() - doubt[i] - 4.0 * scatter[i] * length;
            if unexplained > 0.0 {
                2.0 * unexplained / (length * (length + self.span))
            } else {
                0.0
            }
        };
        Vector::from_vec((0..f.len()).map(shown).collect())
    }
}
