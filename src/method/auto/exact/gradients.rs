//! The gradients at the iterate, and how fresh each variable's entries are, so that a variable needs
//! a probe only when they have become too vague.

use std::ops::{Deref, DerefMut};

use super::scaling::Scaling;
use crate::problem::{Matrix, Vector};
use crate::safety::{DirectionalCurvature, GradientEnclosure, Source, State};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Freshness {
    /// Measured at this iterate.
    Probed,
    /// Worked out from the values along the step that led here.
    Inferred,
    /// Last measured so many iterates ago.
    Carried(usize),
    Unknown,
}

#[derive(Clone, Debug)]
pub struct GradientEstimates {
    enclosure: GradientEnclosure,
    pub freshness: Vec<Freshness>,
    /// The length of the path since each variable was last probed.
    pub travel: Vector,
}

impl Deref for GradientEstimates {
    type Target = GradientEnclosure;

    fn deref(&self) -> &GradientEnclosure {
        &self.enclosure
    }
}

impl DerefMut for GradientEstimates {
    fn deref_mut(&mut self) -> &mut GradientEnclosure {
        &mut self.enclosure
    }
}

impl GradientEstimates {
    pub fn unknown(dimension: usize, functions: usize) -> Self {
        let mut gradients = Self::exact(&Matrix::zeros(dimension, functions));
        gradients.forget_ranges();
        gradients
    }

    pub fn exact(gradients: &Matrix) -> Self {
        Self {
            enclosure: GradientEnclosure::exact(gradients),
            freshness: vec![Freshness::Probed; gradients.nrows()],
            travel: Vector::zeros(gradients.nrows()),
        }
    }

    pub fn forget_ranges(&mut self) {
        self.enclosure.forget();
        self.freshness.fill(Freshness::Unknown);
    }

    pub fn mark_probed(&mut self, j: usize) {
        (self.freshness[j], self.travel[j]) = (Freshness::Probed, 0.0);
    }

    pub fn mark_stale(&mut self) {
        self.freshness.fill(Freshness::Unknown);
    }

    pub fn unprobed(&self) -> Vec<usize> {
        (0..self.freshness.len()).filter(|&j| self.freshness[j] != Freshness::Probed).collect()
    }

    /// A bound on |∇fᵢ| from below, by the variables just probed.
    pub fn least_norm(&self, i: usize) -> f64 {
        let probed = (0..self.freshness.len()).filter(|&j| self.freshness[j] == Freshness::Probed);
        let least = |j: usize| self.least((j, i));
        probed.map(|j| least(j) * least(j)).sum::<f64>().sqrt()
    }

    /// Carries everything to the end of a step of the given length.
    pub fn carry(
        &mut self,
        length: f64,
        curvatures: &[DirectionalCurvature],
        scaling: &Scaling,
        state: &State,
    ) {
        for (i, curvature) in curvatures.iter().enumerate() {
            let is_scaled = state.source_of_smoothness(i) == Source::Estimated;
            for (j, scale) in scaling.lengths.iter().enumerate() {
                let drift = if is_scaled { curvature.drift / scale } else { curvature.drift };
                self.widen((j, i), drift);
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
}
