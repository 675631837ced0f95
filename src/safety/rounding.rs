use crate::problem::{Matrix, Sample, Vector};
use crate::subproblem::sum_of;

/// How far rounding may move a measured value, for each function.
///
/// A black box does not show its arithmetic, so this is a model: a few units in the last place of
/// the largest term that the values and slopes reveal.
#[derive(Clone, Debug)]
pub struct Rounding {
    /// The largest magnitude at any iterate or probe.
    peaks: Vector,
    /// Σⱼ |xⱼ ∂f/∂xⱼ|: what rounding the inputs does.
    terms: Vector,
    /// The spacing of the latest values. Coarse after cancellation or single precision.
    spacings: Vector,
    /// A bound proved from the formulas, or 0.
    pub proved: Vector,
}

impl Rounding {
    pub fn new(start: &Sample, lipschitz: &Vector) -> Self {
        let terms = lipschitz.map(|l| if l.is_finite() { l * start.x.norm() } else { 0.0 });
        let none = Vector::zeros(start.f.len());
        Self { peaks: start.f.abs(), terms, spacings: none.clone(), proved: none }
    }

    pub fn of(&self, i: usize) -> f64 {
        let modelled =
            4.0 * f64::EPSILON * (self.peaks[i] + self.terms[i]) + 2.0 * self.spacings[i];
        modelled.max(self.proved[i])
    }

    /// Of as many functions as `gradients` has columns.
    pub fn observe(&mut self, at: &Sample, probes: &[Sample], gradients: &Matrix) {
        for (i, gradient) in gradients.as_slice().chunks_exact(at.x.len()).enumerate() {
            let values = probes.iter().chain([at]).map(|sample| sample.f[i]);
            self.peaks[i] = values.clone().fold(self.peaks[i], |peak, f| peak.max(f.abs()));
            self.terms[i] = sum_of(gradient, at.x.as_slice(), |d, x| (d * x).abs());
            let spacing = values.map(lowest_bit).fold(f64::INFINITY, f64::min);
            // Anything coarser is a round number, such as 3.0, and says nothing about precision.
            if spacing <= 1e-6 * self.peaks[i] {
                self.spacings[i] = spacing;
            }
        }
    }
}

/// The largest power of two that divides `value`.
fn lowest_bit(value: f64) -> f64 {
    if !value.is_normal() {
        return f64::INFINITY;
    }
    let zeros = (value.to_bits() | 1 << 52).trailing_zeros() as i32;
    libm::ldexp(1.0, libm::ilogb(value) - 52 + zeros)
}
