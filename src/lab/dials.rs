//! Between the settings that a person reads, and the session's variables.
//!
//! Every variable has a dial, since no hand sets a value to the last bit. So a setting on a log
//! scale is not left to `logScale`, which has none: its logarithm is the variable.

use super::setup::{Setting, Setup};

/// A dial that the user leaves open has at least so many steps, and fewer than ten times as many.
const FEWEST_STEPS: f64 = 200.0;
/// Rounding a suggestion on a log scale moves it by at most this share of a step.
const LOG_ROUNDING: f64 = 0.05;
/// The digits of a double that survive scaling.
const CLEAN_DIGITS: usize = 14;

#[derive(Clone, Debug)]
pub struct Dials(Vec<Dial>);

#[derive(Clone, Debug)]
struct Dial {
    setting: Setting,
    is_logarithmic: bool,
    /// These are in the setting's unit, or in its logarithm.
    range: f64,
    step: f64,
    scale: f64,
}

impl Dial {
    fn new(setting: &Setting, is_per_range: bool) -> Self {
        let is_logarithmic = setting.log_scale == Some(true);
        let length = |value: f64| if is_logarithmic { libm::log(value) } else { value };
        let range = length(setting.highest) - length(setting.lowest);
        let range = if range > 0.0 { range } else { 1.0 };
        let change = setting.largest_change.map_or(f64::INFINITY, length);
        let coarsest = (range / FEWEST_STEPS).min(change / 2.0);
        let step = setting.step.unwrap_or_else(|| power_of_ten_below(coarsest));
        let scale = if is_per_range { range } else { 1.0 };
        Self { setting: setting.clone(), is_logarithmic, range, step, scale }
    }

    fn variable(&self, value: f64) -> f64 {
        (if self.is_logarithmic { libm::log(value / self.setting.start) } else { value })
            / self.scale
    }

    fn value(&self, variable: f64, spare_digits: usize) -> f64 {
        let Setting { lowest, highest, start, .. } = self.setting;
        if variable == self.variable(start) {
            return start;
        }
        let value = if self.is_logarithmic {
            let digits = libm::log10(5.0 / (LOG_ROUNDING * self.step)).round() as usize;
            to_digits(start * libm::exp(variable * self.scale), digits + spare_digits)
        } else {
            // Without what scaling leaves in the last digits, also next to 0.
            let last = power_of_ten_below(self.step) / 1e6;
            to_digits((variable * self.scale / last).round() * last, CLEAN_DIGITS + 1)
        };
        value.max(lowest).min(highest) + 0.0
    }

    fn largest_move(&self) -> f64 {
        let most = match self.setting.largest_change {
            Some(factor) if self.is_logarithmic => {
                libm::log(factor) - 2.0 * LOG_ROUNDING * self.step
            }
            change => change.unwrap_or(f64::INFINITY),
        };
        most / self.scale
    }
}

impl Dials {
    pub fn new(setup: &Setup) -> Self {
        // Slopes and curvatures are given per range, the only length that settings have in common.
        let has_constants = setup.quantities.iter().any(|q| q.slope.or(q.curvature).is_some());
        Self(setup.settings.iter().map(|setting| Dial::new(setting, has_constants)).collect())
    }

    pub fn variables(&self, settings: &[f64]) -> Vec<f64> {
        self.0.iter().zip(settings).map(|(dial, &value)| dial.variable(value)).collect()
    }

    /// Values on a log scale are rounded to the fewest digits at which `is_allowed` holds.
    pub fn settings(&self, x: &[f64], is_allowed: impl Fn(&[f64]) -> bool) -> Vec<f64> {
        let with = |spare: usize| -> Vec<f64> {
            self.0.iter().zip(x).map(|(dial, &variable)| dial.value(variable, spare)).collect()
        };
        let tries = if self.0.iter().any(|dial| dial.is_logarithmic) { CLEAN_DIGITS } else { 0 };
        let mut rounded = (0..tries).map(with);
        rounded.find(|settings| is_allowed(&self.variables(settings))).unwrap_or_else(|| with(0))
    }

    pub fn notches(&self) -> Vec<f64> {
        self.0.iter().map(|dial| dial.step / dial.scale).collect()
    }

    pub fn largest_moves(&self) -> Vec<f64> {
        self.0.iter().map(Dial::largest_move).collect()
    }

    /// The length of setting j's range, in its variable.
    pub fn range(&self, j: usize) -> f64 {
        self.0[j].range / self.0[j].scale
    }

    /// In ranges.
    pub fn distance(&self, x: &[f64], y: &[f64]) -> f64 {
        (0..x.len()).map(|j| ((x[j] - y[j]) / self.range(j)).powi(2)).sum::<f64>().sqrt()
    }

    /// The value of setting j, as problem text in its `variable`.
    pub fn formula(&self, j: usize, variable: &str) -> String {
        let Dial { setting, scale, is_logarithmic, .. } = &self.0[j];
        match is_logarithmic {
            true => format!("{:e}*exp({scale:e}*{variable})", setting.start),
            false => format!("{scale:e}*{variable}"),
        }
    }
}

pub fn power_of_ten_below(value: f64) -> f64 {
    format!("1e{}", libm::log10(value).floor()).parse().unwrap_or(value)
}

pub fn to_digits(value: f64, digits: usize) -> f64 {
    format!("{value:.*e}", digits.clamp(1, 17) - 1).parse().unwrap_or(value)
}
