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
        sample.f.map_with_location(|i, _, f| {
            let change = dot(&self.gradient(i)[moved.clone()], &step.as_slice()[moved.clone()]);
            let miss = (f - self.at.f[i] - change).abs();
            let unexplained = miss - doubt[i] - 4.0 * self.scatter[i] * length;
            (2.0 * unexplained / (length * (length + self.span))).max(0.0)
        })
    }
}
