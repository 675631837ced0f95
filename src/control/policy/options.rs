use serde::{Deserialize, Serialize};

use super::closed_loop::Noise;
use crate::control::calibration::{Calibration, USUAL_RISK, check_risk};
use crate::control::goal::{Course, Range, Task, per_signal};
use crate::control::{Error, Goal, Record};
use crate::problem::wording::rounded;

/// Of the entries of the gain.
const MOST_UNKNOWNS: usize = 500;
const USUAL_PAST: usize = 10;
const LONGEST_PAST: usize = 50;

/// Bounds on the errors of the estimated impulse-response matrix and free response alike.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
pub struct ModelError {
    /// ε₂, in the 2-norm.
    pub spectral: f64,
    /// ε∞, in the ∞-norm.
    pub row_sum: f64,
}

impl ModelError {
    /// Gives the nominal design.
    pub const NONE: Self = Self { spectral: 0.0, row_sum: 0.0 };
}

/// Each list has one number for all signals, or one for each.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct PolicyOptions {
    /// The number of steps of outputs. The inputs have one fewer, since the last would do nothing.
    pub horizon: usize,
    /// v∞: the most by which a future output is measured wrongly. If empty, it is calibrated on
    /// the record.
    pub noise_bound: Vec<f64>,
    /// With no noise bound: the chance that the calibrated one is exceeded. By default 0.01.
    pub risk: Option<f64>,
    /// w∞: the most by which a future input is disturbed.
    pub disturbance_bound: Vec<f64>,
    /// For the cost. By default the square of the bound, which is the most that it can be.
    pub noise_variance: Option<Vec<f64>>,
    pub disturbance_variance: Option<Vec<f64>>,
    /// By default it is estimated by bootstrap.
    pub model_error: Option<ModelError>,
    /// How many recent samples give the state. By default all, up to 10.
    pub past: Option<usize>,
    /// Bounds on ‖Φuy‖₂ and ‖Φuy‖∞. By default they are searched for.
    pub gamma: Option<f64>,
    pub tau: Option<f64>,
    /// Of the bootstrap.
    pub seed: u64,
    pub goal: Goal,
}

impl PolicyOptions {
    pub fn new(horizon: usize, noise_bound: f64) -> Self {
        Self {
            horizon,
            noise_bound: vec![noise_bound],
            risk: None,
            disturbance_bound: vec![0.0],
            noise_variance: None,
            disturbance_variance: None,
            model_error: None,
            past: None,
            gamma: None,
            tau: None,
            seed: 0,
            goal: Goal::default(),
        }
    }

    /// Takes the noise bound and the equilibrium from the record.
    pub fn calibrated(horizon: usize) -> Self {
        Self { noise_bound: Vec::new(), goal: Goal::around_record(), ..Self::new(horizon, 0.0) }
    }

    /// With a noise bound in any case, and a sentence on it if it is not the user's.
    pub(super) fn with_noise_bound(
        &self,
        record: &Record,
    ) -> Result<(Self, Option<String>), Error> {
        if !self.noise_bound.is_empty() {
            return self
                .risk
                .map_or_else(|| Ok((self.clone(), None)), |_| Err(Error::risk_with_bound()));
        }
        let risk = check_risk(self.risk.unwrap_or(USUAL_RISK))?;
        let model = Calibration::new(record, 1, None, usize::MAX, risk / self.horizon as f64)?;
        let variances = || model.validation.errors[0].iter().map(|error| error * error).collect();
        let noise_variance = Some(self.noise_variance.clone().unwrap_or_else(variances));
        let condition = format!(
            "The bound on the outputs' noise is an estimate, from errors in predicting rows of the \
             record. You accept a risk of {}% that it is exceeded.",
            rounded(100.0 * risk)
        );
        Ok((
            Self { noise_bound: model.first_bars().to_vec(), noise_variance, ..self.clone() },
            Some(condition),
        ))
    }

    pub(super) fn task(&self, record: &Record) -> Result<Task, Error> {
        let (horizon, pairs) = (self.horizon, record.inputs.width() * record.outputs.width());
        let fits = |horizon: &usize| pairs * horizon * (horizon - 1) / 2 <= MOST_UNKNOWNS;
        let longest = (2..).take_while(fits).last().unwrap_or(2);
        if !(2..=longest).contains(&horizon) {
            return Err(Error::invalid(format!(
                "With these inputs and outputs the horizon of a policy must be from 2 to {longest}, but is {horizon}."
            )));
        }
        let task = Task::new(&self.goal, record, horizon - 1, horizon)?;
        if task.outputs.target != task.outputs.rest {
            return Err(Error::invalid(
                "A policy steers to the equilibrium and follows no reference. Give the wanted \
                 outputs, and the inputs that hold them, as the values at rest.",
            ));
        }
        Ok(task)
    }

    pub(super) fn past(&self, record: &Record, recent: &Record) -> Result<usize, Error> {
        let past = self.past.unwrap_or(recent.len().min(USUAL_PAST));
        if !(1..=LONGEST_PAST).contains(&past) {
            let message = format!("The past must be from 1 to {LONGEST_PAST}, but is {past}.");
            return Err(Error::invalid(message));
        }
        record.check_recent(recent, past).map(|()| past)
    }

    /// v and w.
    pub(super) fn noise(&self, task: &Task) -> Result<(Noise, Noise), Error> {
        let noise = |noun: &str, course: &Course, bound: &[f64], variance: &Option<Vec<f64>>| {
            let read = |what: &str, values: &[f64]| {
                per_signal(
                    &format!("The {noun} {what}"),
                    values,
                    course.width(),
                    Range::NotNegative,
                )
                .map(|values| course.repeat(&values))
            };
            let bound = read("bound", bound)?;
            let variance = match variance {
                Some(variance) => read("variance", variance)?,
                None => bound.component_mul(&bound),
            };
            Ok::<_, Error>(Noise { bound, variance })
        };
        Ok((
            noise("noise", &task.outputs, &self.noise_bound, &self.noise_variance)?,
            noise(
                "disturbance",
                &task.inputs,
                &self.disturbance_bound,
                &self.disturbance_variance,
            )?,
        ))
    }

    pub(super) fn check_norms(&self, error: ModelError) -> Result<(), Error> {
        per_signal("The model error", &[error.spectral, error.row_sum], 2, Range::NotNegative)?;
        for (name, norm, epsilon) in
            [("gamma", self.gamma, error.spectral), ("tau", self.tau, error.row_sum)]
        {
            if let Some(norm) =
                norm.filter(|norm| !(f64::MIN_POSITIVE..epsilon.recip()).contains(norm))
            {
                let (most, norm) = (rounded(epsilon.recip()), rounded(norm));
                return Err(Error::invalid(format!(
                    "\"{name}\" must be above 0 and under {most}, the reciprocal of the model error, but is {norm}."
                )));
            }
        }
        Ok(())
    }
}
