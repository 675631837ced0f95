//! An experiment as www/lab/experiment.js describes it, and the `Spec` that follows from it.

use serde::Deserialize;

use super::dials::Dials;
use super::rules;
use crate::problem::{Error, PerFunction, Sense};
use crate::spec::{Changes, Limits, PerVariable, Quantity as Measured, Spec};

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Setup {
    pub settings: Vec<Setting>,
    pub quantities: Vec<Quantity>,
    pub goal: Goal,
    pub max_trials: usize,
    pub risk: f64,
    /// What the settings that are `in_mixture` add up to.
    pub mixture_total: Option<f64>,
    pub rules: Option<Vec<String>>,
    pub caution: Option<f64>,
    pub track: Option<bool>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Setting {
    pub name: String,
    pub lowest: f64,
    pub highest: f64,
    pub step: Option<f64>,
    pub start: f64,
    /// From one trial to the next. On a log scale it is a factor.
    pub largest_change: Option<f64>,
    pub log_scale: Option<bool>,
    pub in_mixture: Option<bool>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct Quantity {
    pub name: String,
    pub unit: String,
    pub at_least: Option<f64>,
    pub at_most: Option<f64>,
    pub noise: Option<f64>,
    pub slope: Option<f64>,
    pub curvature: Option<f64>,
    /// Per trial.
    pub drift: Option<f64>,
    pub lowest_possible: Option<f64>,
    pub highest_possible: Option<f64>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
pub struct Goal {
    pub quantity: usize,
    pub maximize: bool,
}

#[derive(Clone, Debug, Deserialize)]
pub struct Trial {
    pub settings: Vec<f64>,
    pub readings: Vec<Option<f64>>,
    pub earlier: bool,
    /// The lab suggested it. After a correction, or in a later release, it might not again.
    pub suggested: Option<bool>,
    /// The user was asked about a reading, and stood by it.
    pub confirmed: Option<bool>,
}

impl Quantity {
    /// How far `value` is inside the limits. Infinite if there are none.
    pub fn margin(&self, value: f64) -> f64 {
        let above = self.at_least.map_or(f64::INFINITY, |limit| value - limit);
        above.min(self.at_most.map_or(f64::INFINITY, |limit| limit - value))
    }

    pub fn nearest_possible(&self, value: f64) -> f64 {
        let lowest = self.lowest_possible.unwrap_or(f64::NEG_INFINITY);
        value.max(lowest).min(self.highest_possible.unwrap_or(f64::INFINITY))
    }

    pub fn is_limited(&self) -> bool {
        self.at_least.or(self.at_most).is_some()
    }
}

impl Setup {
    /// The method fits the goal and what has a limit. Other quantities are only recorded.
    pub fn is_modelled(&self, i: usize) -> bool {
        i == self.goal.quantity || self.quantities[i].is_limited()
    }

    pub fn spec(&self, dials: &Dials) -> Result<Spec, Error> {
        let variables = |of: fn(&Setting) -> f64| {
            dials.variables(&self.settings.iter().map(of).collect::<Vec<_>>())
        };
        let measured = |(i, quantity): (usize, &Quantity)| Measured {
            name: quantity.name.clone(),
            unit: quantity.unit.clone(),
            is_goal: i == self.goal.quantity,
            at_least: quantity.at_least,
            at_most: quantity.at_most,
            noise: quantity.noise,
            lipschitz: quantity.slope,
            smoothness: quantity.curvature,
        };
        let caution = self.caution.map(|caution| ("caution".to_owned(), caution.into()));
        let spec = Spec {
            lower: variables(|setting| setting.lowest),
            upper: variables(|setting| setting.highest),
            resolution: PerVariable(dials.notches()),
            max_step: Limits(dials.largest_moves()),
            variable_names: (0..self.settings.len()).map(rules::variable).collect(),
            known: rules::lines(self, dials)?,
            quantities: self.quantities.iter().enumerate().map(measured).collect(),
            sense: if self.goal.maximize { Sense::Maximize } else { Sense::Minimize },
            settings: caution.into_iter().collect(),
            max_samples: Some(self.max_trials),
            risk: self.risk,
            track: self.track == Some(true),
            ..Spec::new(variables(|setting| setting.start))
        };
        let mut spec = spec.with(Changes::default())?;
        let drift: Vec<Option<f64>> =
            spec.functions().iter().map(|f| self.quantities[f.quantity].drift).collect();
        if drift.iter().any(Option::is_some) {
            spec.drift = PerFunction::Each(drift);
        }
        Ok(spec)
    }
}
