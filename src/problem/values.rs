use serde::{Deserialize, Serialize};

use super::kernel::are_finite;
use super::{Gradients, Vector};

/// What one experiment measured. It was safe if every constraint is at most 0.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Values {
    pub objective: f64,
    pub constraints: Vec<f64>,
    /// The objective's gradient, for methods that use derivatives.
    pub gradient: Option<Vec<f64>>,
    /// Each constraint's gradient, for methods that use derivatives.
    pub jacobian: Option<Vec<Vec<f64>>>,
    /// When it was measured, in the unit of time of `drift`.
    pub time: Option<f64>,
}

impl Values {
    /// Give NaN for a value that could not be measured.
    pub fn new(objective: f64, constraints: impl Into<Vec<f64>>) -> Self {
        Self {
            objective,
            constraints: constraints.into(),
            gradient: None,
            jacobian: None,
            time: None,
        }
    }

    /// Adds the time of the measurement. Only a run with `drift` or `track` reads it.
    #[must_use]
    pub fn with_time(self, time: f64) -> Self {
        Self { time: Some(time), ..self }
    }

    /// Adds the objective's gradient and one gradient per constraint.
    #[must_use]
    pub fn with_derivatives(self, gradient: Vec<f64>, jacobian: Vec<Vec<f64>>) -> Self {
        Self { gradient: Some(gradient), jacobian: Some(jacobian), ..self }
    }
}

/// An experiment as methods see it: over the free variables only, and always minimizing.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Sample {
    /// Its place in the record; for a mean, that of the last reading.
    pub id: usize,
    /// How many readings `f` is the mean of.
    pub repeats: usize,
    /// When it was taken; for a mean, the mean of those times. By default, its place in the record.
    pub time: f64,
    pub x: Vector,
    /// As in the papers, `f[0]` is the objective and `f[i]` constraint i. The known ones come first.
    pub f: Vector,
    /// Column i is the gradient of `f[i]`, if it was asked for.
    pub gradients: Option<Gradients>,
}

impl Sample {
    pub fn constraints(&self) -> &[f64] {
        &self.f.as_slice()[1..]
    }

    /// A copy without the gradients, which can be large.
    pub fn values_only(&self) -> Self {
        Self { x: self.x.clone(), f: self.f.clone(), gradients: None, ..*self }
    }

    /// Some value is missing.
    pub fn failed(&self) -> bool {
        !are_finite(self.f.as_slice())
            || self.gradients.as_ref().is_some_and(|gradients| !gradients.are_finite())
    }

    pub fn violates(&self) -> bool {
        self.constraints().iter().any(|&value| value > 0.0)
    }
}
