use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::method::{DEFAULT_METHOD, kit::SettingValue};
use crate::problem::Error;

/// How to run: the method, its settings, and when to stop.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Options {
    pub(crate) method: Option<String>,
    pub(crate) settings: BTreeMap<String, SettingValue>,
    pub(crate) max_samples: Option<usize>,
    pub(crate) target: Option<f64>,
    pub(crate) risk: Option<f64>,
    pub(crate) seed: u64,
    /// Keep the method's sketches, for the page.
    pub(crate) illustrated: bool,
}

impl Options {
    #[must_use]
    pub fn with_method(self, name: &str) -> Self {
        Self { method: Some(name.to_owned()), ..self }
    }

    /// Sets one of the method's own parameters.
    #[must_use]
    pub fn with_setting(mut self, name: &str, value: impl Into<SettingValue>) -> Self {
        self.settings.insert(name.to_owned(), value.into());
        self
    }

    /// A hard limit on evaluations. The default is 1000 (n + 1) for n free variables.
    #[must_use]
    pub fn with_max_samples(self, max_samples: usize) -> Self {
        Self { max_samples: Some(max_samples), ..self }
    }

    /// Stop at the first safe sample whose objective is at least this good.
    #[must_use]
    pub fn with_target(self, target: f64) -> Self {
        Self { target: Some(target), ..self }
    }

    /// Under noise, the accepted chance that any sample of the run is unsafe. The default is 0.01.
    #[must_use]
    pub fn with_risk(self, risk: f64) -> Self {
        Self { risk: Some(risk), ..self }
    }

    /// Fixes all randomness: the method's, and simulated noise. The default is 0.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    pub(crate) fn risk(&self) -> f64 {
        self.risk.unwrap_or(0.01)
    }

    pub(crate) fn method(&self) -> &str {
        self.method.as_deref().unwrap_or(DEFAULT_METHOD)
    }

    pub(crate) fn budget(&self, dimension: usize) -> usize {
        self.max_samples.unwrap_or(1000 * (dimension + 1))
    }

    pub(crate) fn check(&self) -> Result<(), Error> {
        if self.max_samples == Some(0) {
            return Err(Error::new("\"maxSamples\" must be at least 1, to measure the start."));
        }
        if self.target.is_some_and(f64::is_nan) {
            return Err(Error::new("\"target\" must be a number, but is NaN."));
        }
        if let Some(risk) = self.risk.filter(|risk| !(*risk > 0.0 && *risk < 1.0)) {
            return Err(Error::new(format!("\"risk\" must lie between 0 and 1, but is {risk}.")));
        }
        Ok(())
    }
}
