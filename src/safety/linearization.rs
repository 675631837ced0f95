//! A `LocalModel` from probes or from derivatives, with a bound on its error.

use super::local_model::LocalModel;
use super::state::State;
use crate::problem::{Matrix, Sample, Vector};

/// Turns difference quotients into gradients where probes were applied off their axes. Returns how
/// much longer than its part along the axis a probe is, and how much errors grow, both at most.
fn straighten(quotients: &mut Matrix, probes: &[Sample], x: &Vector) -> (f64, f64) {
    let is_on_axis = |j: usize| (0..x.len()).all(|k| k == j || probes[j].x[k] == x[k]);
    if (0..x.len()).all(is_on_axis) {
        return (1.0, 1.0);
    }
    let direction = |j: usize, k: usize| (probes[j].x[k] - x[k]) / (probes[j].x[j] - x[j]);
    let directions = Matrix::from_fn(x.len(), x.len(), direction);
    let stretch = directions.row_iter().map(|row| row.norm()).fold(1.0, f64::max);
    // The gate lets through only probes for which this is below 1, so the inverse exists.
    let tilt = (&directions - Matrix::identity(x.len(), x.len())).norm();
    directions.lu().solve_mut(quotients);
    (stretch, 1.0 / (1.0 - tilt))
}

impl State {
    /// (3.5) from the samples at `coordinate_probes`, divided by the lengths actually realized.
    pub fn linearize(&mut self, probes: &[Sample]) -> LocalModel {
        let at = self.iterate.values_only();
        let lengths = Vector::from_fn(at.x.len(), |j, _| probes[j].x[j] - at.x[j]);
        let mut gradients =
            Matrix::from_fn(at.x.len(), at.f.len(), |j, i| (probes[j].f[i] - at.f[i]) / lengths[j]);
        let (stretch, skew) = straighten(&mut gradients, probes, &at.x);
        self.rounding.observe(&at, probes, &gradients);
        let amplification = skew * lengths.map(f64::recip).norm();
        let mut scatter = Vector::from_fn(at.f.len(), |i, _| {
            let noise = self.noise.bound(i, at.repeats) + self.noise.bound(i, probes[0].repeats);
            amplification * (noise + 2.0 * self.rounding_for_proof(i))
        });

        // A linear function has one gradient, and an earlier, longer probe measured it better.
        if let Some(earlier) = &self.model {
            for i in (0..at.f.len()).filter(|&i| self.constants.smoothness[i] == 0.0) {
                if earlier.scatter[i] < scatter[i] {
                    scatter[i] = earlier.scatter[i];
                    gradients.set_column(i, &earlier.gradients.column(i));
                }
            }
        }
        // However the values were rounded, the true gradient is no longer than L.
        for (i, gradient) in gradients.column_iter().enumerate() {
            scatter[i] = scatter[i].min(gradient.norm() + self.given_lipschitz(i));
        }
        let model = LocalModel {
            at,
            gradients: gradients.into(),
            span: skew * stretch * stretch * lengths.norm(),
            scatter,
        };
        self.model = Some(model.clone());
        model
    }

    /// The model from the derivatives that came with the iterate, if any did.
    pub fn linearize_exactly(&mut self) -> Option<LocalModel> {
        let (at, gradients) = (self.iterate.values_only(), self.iterate.gradients.clone()?);
        self.rounding.observe(&at, &[], &gradients);
        // Derivatives are rounded too: as results, and through the rounding of x.
        let distance = at.x.norm();
        let scatter = self.constants.smoothness.map_with_location(|i, _, smoothness| {
            let through_x = if smoothness.is_finite() { smoothness * distance } else { 0.0 };
            4.0 * f64::EPSILON * (gradients.norms()[i] + through_x)
        });
        let model = LocalModel { at, gradients, span: 0.0, scatter };
        self.model = Some(model.clone());
        Some(model)
    }
}
