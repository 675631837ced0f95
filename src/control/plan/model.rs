//! What a plan learns from the record: under a noise bound, or else by calibration.

use super::PlanOptions;
use super::bounded::{Bounded, working_bound};
use super::index::LONGEST_PAST;
use crate::control::calibration::{Calibration, USUAL_RISK, Validation, check_risk};
use crate::control::forecast::Forecast;
use crate::control::goal::{Range, Task, for_each, per_signal};
use crate::control::{Error, Record};
use crate::problem::wording::rounded;

/// No noise bound is taken as less than this share of an output's peak, which covers rounding.
const LEAST_NOISE: f64 = 1e-12;

pub enum Model {
    Bounded(Bounded),
    Calibrated(Box<Calibration>),
}

impl Model {
    /// A past that is calibrated is no longer than `longest_past`.
    pub fn new(
        record: &Record,
        task: &Task,
        options: &PlanOptions,
        longest_past: usize,
    ) -> Result<Self, Error> {
        let horizon = options.horizon;
        let pasts = for_each("The past", &options.past, record.outputs.width())?;
        let longest_given = pasts.iter().copied().max().flatten();
        if let Some(past) = longest_given.filter(|&past| past > LONGEST_PAST) {
            return Err(Error::invalid(format!(
                "The past may be at most {LONGEST_PAST}, but is {past}."
            )));
        }
        let risk = check_risk(options.risk.unwrap_or(USUAL_RISK))?;
        Ok(match noise_bounds(record, task, options)? {
            Some(bounds) => {
                Self::Bounded(Bounded::new(&task.centred(record), horizon, &bounds, &pasts)?)
            }
            None => {
                let model = Calibration::new(record, horizon, longest_given, longest_past, risk)?;
                Self::Calibrated(Box::new(model))
            }
        })
    }

    /// For each output.
    pub fn pasts(&self) -> Vec<usize> {
        match self {
            Self::Bounded(model) => model.pages.iter().map(|page| page.past).collect(),
            Self::Calibrated(model) => vec![model.past(); model.first_bars().len()],
        }
    }

    pub fn forecast(
        &self,
        record: &Record,
        recent: &Record,
        task: &Task,
    ) -> Result<Forecast, Error> {
        record.check_recent(recent, self.pasts().into_iter().fold(1, usize::max))?;
        match self {
            Self::Bounded(model) => model.forecast(record, &task.centred(recent)),
            Self::Calibrated(model) => {
                Ok(model.forecast(recent, &task.inputs.rest, &task.outputs.rest))
            }
        }
    }

    pub fn doubts(&self, record: &Record) -> Vec<String> {
        match self {
            Self::Bounded(model) => model.doubts(record),
            Self::Calibrated(model) => Vec::from_iter(model.feedback.clone()),
        }
    }

    pub fn validation(&self) -> Option<&Validation> {
        match self {
            Self::Bounded(_) => None,
            Self::Calibrated(model) => Some(&model.validation),
        }
    }

    pub fn conditions(&self, record: &Record, is_past_estimated: bool) -> Vec<String> {
        match self {
            Self::Bounded(model) => {
                let noise =
                    record.outputs.listed(model.noise_bounds.iter().map(|&bound| rounded(bound)));
                let past = record.outputs.listed(self.pasts().iter().map(usize::to_string));
                let source = if is_past_estimated {
                    " This was estimated from the record, which cannot show a mode that is hidden in the noise."
                } else {
                    ""
                };
                vec![
                    "The plant is linear and does not change, and nothing drives it but the inputs, which are known exactly.".to_owned(),
                    format!("No recorded or recent output is off by more than {noise}."),
                    format!("The number of past samples that tell the future is at most {past}.{source}"),
                ]
            }
            Self::Calibrated(model) => {
                let Validation { risk, windows, .. } = model.validation;
                let tail = if model.assumes_normal_tail {
                    " They are too few to show so small a risk, so large errors must be no more common than under a normal law."
                } else {
                    ""
                };
                vec![
                    "The plant and its noise go on as in the record, and the plant is as near to linear under the planned inputs as under the recorded ones.".to_owned(),
                    "The recorded inputs did not answer the outputs: no controller was at work.".to_owned(),
                    format!(
                        "You accept a risk of {}% that some measured output leaves its bar during the plan. The bars are an estimate, from {windows} windows of the record that the model was not fitted to.{tail}",
                        rounded(100.0 * risk)
                    ),
                ]
            }
        }
    }
}

/// For each output, a noise bound that the record bears out, whatever bound the options give.
pub fn working_bounds(record: &Record, task: &Task, options: &PlanOptions) -> Option<Vec<f64>> {
    let pasts = for_each("The past", &options.past, record.outputs.width()).ok()?;
    let longest_given = pasts.iter().copied().max().flatten();
    let model = Calibration::new(record, options.horizon, longest_given, usize::MAX, USUAL_RISK);
    let centred = task.centred(record);
    let bound = |(output, &past)| {
        let scatter = model.as_ref().ok().map(|model| model.first_bars()[output]);
        working_bound(&centred, output, options.horizon, past, scatter)
    };
    pasts.iter().enumerate().map(bound).collect()
}

/// For each output, if any is given.
pub fn noise_bounds(
    record: &Record,
    task: &Task,
    options: &PlanOptions,
) -> Result<Option<Vec<f64>>, Error> {
    if options.noise_bound.is_empty() {
        return Ok(None);
    }
    if options.risk.is_some() {
        return Err(Error::risk_with_bound());
    }
    let width = record.outputs.width();
    let given = per_signal("The noise bound", &options.noise_bound, width, Range::NotNegative)?;
    let least = |j: usize| LEAST_NOISE * record.outputs.peak(j).max(task.outputs.rest[j].abs());
    Ok(Some((0..width).map(|j| given[j].max(least(j))).collect()))
}
