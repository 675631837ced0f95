//! The crate's public way to write a `Spec`.

use super::fields::{Changes, Spec};
use super::forms::{Field, Flags, Limits, PerVariable, SettingValue};
use crate::problem::{Error, PerFunction};

/// Everything known about a system before the first experiment.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Problem(pub(crate) Spec);

/// How to run: the method, its settings, and when to stop.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Options(pub(super) Changes);

impl Problem {
    /// A problem with a start that is known to be safe, and no bounds.
    pub fn new(start: impl Into<Vec<f64>>) -> Self {
        Self(Spec::new(start.into()))
    }

    /// Bounds that no sample crosses. The start may lie on one, and equal bounds fix a variable.
    #[must_use]
    pub fn with_bounds(self, lower: impl Into<Vec<f64>>, upper: impl Into<Vec<f64>>) -> Self {
        Self(Spec { lower: lower.into(), upper: upper.into(), ..self.0 })
    }

    /// L: a bound on the norm of each function's gradient.
    #[must_use]
    pub fn with_lipschitz(self, lipschitz: impl Into<PerFunction>) -> Self {
        Self(Spec { lipschitz: lipschitz.into(), ..self.0 })
    }

    /// M: a bound on the norm of each function's Hessian.
    #[must_use]
    pub fn with_smoothness(self, smoothness: impl Into<PerFunction>) -> Self {
        Self(Spec { smoothness: smoothness.into(), ..self.0 })
    }

    /// The standard deviation of each function's measurements.
    #[must_use]
    pub fn with_noise(self, noise: impl Into<PerFunction>) -> Self {
        Self(Spec { noise: noise.into(), ..self.0 })
    }

    /// The step of each variable's dial, or 0 where it is continuous. Every point asked for is
    /// the start plus whole steps.
    #[must_use]
    pub fn with_resolution(self, resolution: impl Into<Vec<f64>>) -> Self {
        Self(Spec { resolution: PerVariable(resolution.into()), ..self.0 })
    }

    /// Seeks the highest objective instead of the lowest. Results give it as measured.
    #[must_use]
    pub fn with_maximize(self, maximize: bool) -> Self {
        Self(Spec { sense: Field::read(maximize, 0), ..self.0 })
    }

    /// Names for the variables, which messages and `with_known` use.
    #[must_use]
    pub fn with_variables(self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self(Spec { variable_names: names.into_iter().map(Into::into).collect(), ..self.0 })
    }

    /// Constraints on the settings alone, as lines of problem text such as `x1 + x2 <= 4`. No point
    /// asked for breaks one. Equalities must be linear.
    #[must_use]
    pub fn with_known(self, lines: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self(Spec { known: lines.into_iter().map(Into::into).collect(), ..self.0 })
    }

    /// The most that each variable may change from one sample to the next, or infinity.
    #[must_use]
    pub fn with_max_step(self, max_step: impl Into<Vec<f64>>) -> Self {
        Self(Spec { max_step: Limits(max_step.into()), ..self.0 })
    }

    /// Whether each variable is searched in its natural logarithm. L and M then bound the
    /// derivatives by that.
    #[must_use]
    pub fn with_log_scale(self, log_scale: impl Into<Vec<bool>>) -> Self {
        Self(Spec { log_scale: Flags(log_scale.into()), ..self.0 })
    }

    /// A bound on how much each function changes by itself from one sample to the next, or per unit
    /// of the time that `Values::with_time` gives.
    #[must_use]
    pub fn with_drift(self, drift: impl Into<PerFunction>) -> Self {
        Self(Spec { drift: drift.into(), ..self.0 })
    }

    /// Goes on after the optimum is reached, and follows it until the budget is spent.
    #[must_use]
    pub fn with_track(self, track: bool) -> Self {
        Self(Spec { track, ..self.0 })
    }

    /// Lets problem text with an unsafe start look for a safe one on its formulas.
    #[must_use]
    pub fn with_find_start(self, find_start: bool) -> Self {
        Self(Spec { find_start, ..self.0 })
    }

    pub fn start(&self) -> &[f64] {
        &self.0.start
    }

    pub fn lower(&self) -> &[f64] {
        &self.0.lower
    }

    pub fn upper(&self) -> &[f64] {
        &self.0.upper
    }

    /// The variables' names in problem text; empty for a black box.
    pub fn variable_names(&self) -> &[String] {
        &self.0.variable_names
    }

    /// The constraints' names in problem text; empty for a black box.
    pub fn constraint_names(&self) -> &[String] {
        &self.0.constraint_names
    }

    pub(crate) fn spec(&self, options: &Options) -> Result<Spec, Error> {
        self.0.clone().with(options.0.clone())
    }
}

impl Options {
    #[must_use]
    pub fn with_method(self, name: &str) -> Self {
        Self(Changes { method: Some(name.to_owned()), ..self.0 })
    }

    /// Sets one of the method's own parameters.
    #[must_use]
    pub fn with_setting(mut self, name: &str, value: impl Into<SettingValue>) -> Self {
        self.0.settings.get_or_insert_default().insert(name.to_owned(), value.into());
        self
    }

    /// A hard limit on evaluations. The default is 1000 (n + 1) for n free variables.
    #[must_use]
    pub fn with_max_samples(self, max_samples: usize) -> Self {
        Self(Changes { max_samples: Some(max_samples).write(), ..self.0 })
    }

    /// Stop at the first safe sample whose objective is at least this good.
    #[must_use]
    pub fn with_target(self, target: f64) -> Self {
        Self(Changes { target: Some(target).write(), ..self.0 })
    }

    /// Under noise, the accepted chance that any sample of the run is unsafe. The default is 0.01.
    #[must_use]
    pub fn with_risk(self, risk: f64) -> Self {
        Self(Changes { risk: Some(risk), ..self.0 })
    }

    /// Fixes all randomness: the method's, and simulated noise. The default is 0.
    #[must_use]
    pub fn with_seed(self, seed: u64) -> Self {
        Self(Changes { seed: Some(seed).filter(|&seed| seed != 0), ..self.0 })
    }
}
