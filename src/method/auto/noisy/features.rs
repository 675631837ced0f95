//! The terms of a quadratic at one step.

use serde::{Deserialize, Serialize};

/// The highest terms of a fit. What it leaves out counts toward its remainder.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Terms {
    #[default]
    Linear,
    Squares,
    Products,
}

impl Terms {
    pub fn count(self, dimension: usize) -> usize {
        1 + dimension + self.squares(dimension) + self.products(dimension)
    }

    pub fn squares(self, dimension: usize) -> usize {
        if self == Self::Linear { 0 } else { dimension }
    }

    pub fn products(self, dimension: usize) -> usize {
        self.coupled(dimension) * dimension.saturating_sub(1) / 2
    }

    fn coupled(self, dimension: usize) -> usize {
        if self == Self::Products { dimension } else { 0 }
    }

    /// The pairs of different variables whose product is a feature.
    pub fn pairs(self, dimension: usize) -> impl Iterator<Item = (usize, usize)> {
        (0..self.coupled(dimension)).flat_map(|j| (0..j).map(move |k| (j, k)))
    }

    pub fn append(self, u: &[f64], features: &mut Vec<f64>) {
        features.push(1.0);
        features.extend_from_slice(u);
        features.extend(u[..self.squares(u.len())].iter().map(|u| u * u / 2.0));
        for (j, last) in u[..self.coupled(u.len())].iter().enumerate().skip(1) {
            features.extend(u[..j].iter().map(|earlier| last * earlier));
        }
    }
}

/// Those of one step, which one fit after another asks for. Moving on keeps the memory.
#[derive(Default)]
pub struct Features {
    step: Vec<f64>,
    /// Which ones `values` holds.
    terms: Option<Terms>,
    values: Vec<f64>,
    copy: Vec<f64>,
}

impl Features {
    pub fn at(u: &[f64]) -> Self {
        Self { step: u.to_vec(), ..Self::default() }
    }

    pub fn move_to(&mut self, u: &[f64]) -> &mut Self {
        self.move_along(u, 1.0)
    }

    /// To this `share` of the step `u`.
    pub fn move_along(&mut self, u: &[f64], share: f64) -> &mut Self {
        self.step.clear();
        self.step.extend(u.iter().map(|entry| share * entry));
        self.terms = None;
        self
    }

    pub fn step(&self) -> &[f64] {
        &self.step
    }

    /// They end with an age of 0, for a function that drifts.
    pub fn of(&mut self, terms: Terms) -> &[f64] {
        if self.terms.replace(terms) != Some(terms) {
            self.values.clear();
            self.values.reserve(terms.count(self.step.len()) + 1);
            terms.append(&self.step, &mut self.values);
            self.values.push(0.0);
        }
        &self.values
    }

    /// The same, to be overwritten.
    pub fn copy_of(&mut self, terms: Terms) -> &mut [f64] {
        self.of(terms);
        self.copy.clone_from(&self.values);
        &mut self.copy
    }
}
