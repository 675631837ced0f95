//! Changes that turn a refusal into a plan. Each is tried before it is named.

use super::PlanOptions;
use super::model::working_bounds;
use crate::control::calibration::USUAL_RISK;
use crate::control::goal::{Course, Task};
use crate::control::{Error, ErrorKind, Goal, Record, Schedule};
use crate::problem::Vector;
use crate::problem::wording::rounded;

/// Beyond these, a plan would promise too little to be worth naming.
const LARGER_RISKS: [f64; 2] = [0.05, 0.1];

/// `works` says whether other options are free of the error.
pub fn with_remedies(
    error: Error,
    record: &Record,
    options: &PlanOptions,
    works: impl Fn(PlanOptions) -> bool,
) -> Error {
    let Ok(task) = options.task(record) else { return error };
    let remedies = match error.kind() {
        ErrorKind::Invalid => Vec::new(),
        kind if !options.noise_bound.is_empty() => of_bound(kind, record, &task, options, works),
        ErrorKind::TooNoisy => vec![of_calibration(&task, options, works)],
        _ => Vec::new(),
    };
    remedies.into_iter().fold(error, Error::followed_by)
}

fn of_bound(
    kind: ErrorKind,
    record: &Record,
    task: &Task,
    options: &PlanOptions,
    works: impl Fn(PlanOptions) -> bool,
) -> Vec<String> {
    let works = |noise_bound| works(PlanOptions { noise_bound, ..options.clone() });
    let listed = |bounds: Vec<f64>| record.outputs.listed(bounds.into_iter().map(rounded));
    let fitting = working_bounds(record, task, options)
        .or_else(|| working_bounds(&record.with_lead_in(options.depth())?.0, task, options));
    let other = match fitting {
        Some(bounds) if works(bounds.clone()) => Some(format!(
            "A noise bound of {} works, though only you can tell whether it is true.",
            listed(bounds)
        )),
        _ if kind != ErrorKind::Contradicted => None,
        Some(bounds) => Some(format!(
            "The record bears out a bound of {}, but that leaves no plan within these limits.",
            listed(bounds)
        )),
        None => Some("No noise bound fits this record.".to_owned()),
    };
    let none = "Leave the noise bound out, and there is a plan with bars calibrated on the record.";
    other.into_iter().chain(works(Vec::new()).then(|| none.to_owned())).collect()
}

fn of_calibration(
    task: &Task,
    options: &PlanOptions,
    works: impl Fn(PlanOptions) -> bool,
) -> String {
    let shorter = std::iter::successors(Some(options.horizon), |horizon| Some(2 * horizon / 3));
    // A horizon that ends before the limits begin would only hide them.
    let horizon = (shorter.skip(1))
        .take_while(|&horizon| horizon > 1 && is_limited(&task.outputs, horizon - 1))
        .find(|&horizon| works(shortened(options, task, horizon)));
    let risk = (LARGER_RISKS.into_iter())
        .filter(|&risk| risk > options.risk.unwrap_or(USUAL_RISK))
        .find(|&risk| works(PlanOptions { risk: Some(risk), ..options.clone() }));
    let changes: Vec<String> = (horizon.map(|horizon| format!("a horizon of {horizon}")))
        .into_iter()
        .chain(risk.map(|risk| format!("a risk of {}%", rounded(100.0 * risk))))
        .collect();
    if changes.is_empty() {
        "Here neither the horizon nor the risk alone is enough: with this record, the limits must leave room for such bars.".to_owned()
    } else {
        format!("There is a plan with {}.", changes.join(", or with "))
    }
}

fn is_limited(course: &Course, step: usize) -> bool {
    let mut places = step * course.width()..(step + 1) * course.width();
    places.any(|i| course.lower[i].is_finite() || course.upper[i].is_finite())
}

fn shortened(options: &PlanOptions, task: &Task, horizon: usize) -> PlanOptions {
    let Task { inputs, outputs } = task;
    let first = |course: &Course, values: &Vector| -> Schedule {
        course.rows(values)[..horizon].to_vec().into()
    };
    let goal = Goal {
        input_weight: first(inputs, &inputs.weight),
        output_weight: first(outputs, &outputs.weight),
        reference: Some(first(outputs, &outputs.target)),
        input_lower: first(inputs, &inputs.lower),
        input_upper: first(inputs, &inputs.upper),
        output_lower: first(outputs, &outputs.lower),
        output_upper: first(outputs, &outputs.upper),
        ..options.goal.clone()
    };
    PlanOptions { horizon, goal, ..options.clone() }
}
