use serde::Serialize;

use super::settings::Setting;
use crate::safety::Guarantee;

/// What a method is called, needs and promises.
#[derive(Clone, Copy, Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Info {
    pub name: &'static str,
    pub title: &'static str,
    /// How it works, in a sentence for a visitor.
    pub summary: &'static str,
    pub needs: &'static [Need],
    /// It asks for derivatives at the start. Unless it needs them, it can also do without.
    pub first_order: bool,
    /// What it says about safety, in a sentence.
    pub promise: &'static str,
    /// Its guarantee when given true constants. Formulas can raise `GivenConstants` to `Certified`.
    pub guarantee: Guarantee,
    pub settings: &'static [Setting],
}

impl Info {
    pub fn needs_constants(&self) -> bool {
        self.needs.iter().any(|need| matches!(need, Need::Lipschitz | Need::Smoothness))
    }

    /// From formulas, it takes just the derivatives that it needs, so its samples come without.
    pub fn picks_derivatives(&self) -> bool {
        self.needs.contains(&Need::Derivatives)
    }

    /// Only a method that finds its own constants can do without short probes.
    pub fn keeps_to_dials(&self) -> bool {
        self.finds_constants()
    }

    /// It needs no constants and yet rests on them, so it finds its own. It treats formulas as a
    /// black box with known bounds, and takes no derivatives from them.
    pub fn finds_constants(&self) -> bool {
        !self.needs_constants() && self.guarantee.covers_every_sample()
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Need {
    /// L for every constraint.
    Lipschitz,
    /// M for every function.
    Smoothness,
    /// Measurements without noise.
    ExactValues,
    /// The gradient and the Jacobian with each measurement.
    Derivatives,
}
