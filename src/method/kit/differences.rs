//! Gradients by forward differences that are themselves safe (thesis 3.3.1).

use super::{Context, LocalModel, Stop};
use crate::problem::{Matrix, Sample, Vector};

/// l* of (3.7), with each constraint's own L: no point this near the iterate can be unsafe.
pub fn lipschitz_radius(context: &Context) -> f64 {
    let radius = |i| context.slack(&context.iterate, i) / context.constants.lipschitz[i];
    // Just short of l*, since at l* itself a constraint may reach 0.
    context.constraints().map(|i| 0.999 * radius(i)).fold(context.reach, f64::min)
}

/// One probe per variable, at most `length` from the iterate, turned inward at a bound.
pub fn coordinate_probes(context: &Context, length: f64) -> Result<Vec<Vector>, Stop> {
    let (x, bounds) = (&context.iterate.x, &context.bounds);
    let probe = |j: usize| {
        let (above, below) = (bounds.upper[j] - x[j], x[j] - bounds.lower[j]);
        let step = if above >= length.min(below) { length } else { -length };
        let mut moved = (x[j] + step).clamp(bounds.lower[j], bounds.upper[j]);
        if (moved - x[j]).abs() > length {
            moved = if step > 0.0 { moved.next_down() } else { moved.next_up() };
        }
        let mut point = x.clone();
        point[j] = moved;
        (moved != x[j] && moved.is_finite()).then_some(point)
    };
    (0..x.len()).map(probe).collect::<Option<_>>().ok_or_else(|| {
        Stop::Stalled(
            "A constraint is so close to its limit that no probe can be shown safe.".into(),
        )
    })
}

impl Context {
    /// (3.5) from the samples at `coordinate_probes`, divided by the lengths actually realized.
    pub fn linearize(&mut self, probes: &[Sample]) -> LocalModel {
        let at = self.iterate.values_only();
        let lengths = Vector::from_fn(at.x.len(), |j, _| probes[j].x[j] - at.x[j]);
        let mut gradients =
            Matrix::from_fn(at.x.len(), at.f.len(), |j, i| (probes[j].f[i] - at.f[i]) / lengths[j]);
        self.rounding.observe(&at, probes, &gradients);
        let amplification = lengths.map(f64::recip).norm();
        let mut scatter = Vector::from_fn(at.f.len(), |i, _| {
            amplification * (self.mean_error(i, at.repeats) + self.mean_error(i, probes[0].repeats))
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
        let model = LocalModel { at, gradients, span: lengths.norm(), scatter };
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
            4.0 * f64::EPSILON * (gradients.column(i).norm() + through_x)
        });
        let model = LocalModel { at, gradients, span: 0.0, scatter };
        self.model = Some(model.clone());
        Some(model)
    }
}
