//! Changes that turn a refusal into a plan. Each is tried before it is named.

use super::model::working_bounds;
use super::{PlanOptions, Planner};
use crate::control::calibration::USUAL_RISK;
use crate::control::goal::{Course, Task};
use crate::control::{Error, ErrorKind, Goal, Record, Schedule};
use crate::problem::Vector;
use crate::problem::wording::rounded;

/// Beyond these, a plan would promise too little to be worth naming.
const LARGER_RISKS: [f64; 2] = [0.05, 0.1];

/// Adds them to an error of `planner.plan(recent)`.
pub fn with_remedies(error: Error, planner: &Planner, recent: &Record) -> Error {
    let gives_plan = |options: PlanOptions| {
        let other = Planner::new(&planner.record, &options, recent.len());
        other.and_then(|other| other.plan(recent)).is_ok()
    };
    let has_bound = !planner.options.noise_bound.is_empty();
    let remedies = match error.kind() {
        ErrorKind::TooNoisy | ErrorKind::Infeasible if has_bound => of_bound(planner, gives_plan),
        ErrorKind::TooNoisy => of_calibration(planner, gives_plan),
        _ => Vec::new(),
    };
    remedies.into_iter().fold(error, Error::followed_by)
}

fn of_bound(planner: &Planner, gives_plan: impl Fn(PlanOptions) -> bool) -> Vec<String> {
    let Planner { record, task, options, .. } = planner;
    let works = |noise_bound| gives_plan(PlanOptions { noise_bound, ..options.clone() });
    let other = working_bounds(record, task, options).filter(|bounds| works(bounds.clone()));
    let other = other.map(|bounds| {
        format!(
            "A noise bound of {} gives a plan, though only you can tell whether it is true.",
            record.outputs.listed(bounds.into_iter().map(rounded))
        )
    });
    let none = "With the noise bound left out there is a plan, whose bars are an estimate.";
    other.into_iter().chain(works(Vec::new()).then(|| none.to_owned())).collect()
}

fn of_calibration(planner: &Planner, gives_plan: impl Fn(PlanOptions) -> bool) -> Vec<String> {
    let Planner { task, options, .. } = planner;
    let shorter = std::iter::successors(Some(options.horizon), |horizon| Some(2 * horizon / 3));
    // A horizon that ends before the limits begin would only hide them.
    let horizon = (shorter.skip(1))
        .take_while(|&horizon| horizon > 1 && is_limited(&task.outputs, horizon - 1))
        .find(|&horizon| gives_plan(shortened(options, task, horizon)));
    let risk = (LARGER_RISKS.into_iter())
        .filter(|&risk| risk > options.risk.unwrap_or(USUAL_RISK))
        .find(|&risk| gives_plan(PlanOptions { risk: Some(risk), ..options.clone() }));
    let changes: Vec<String> = (horizon.map(|horizon| format!("a horizon of {horizon}")))
        .into_iter()
        .chain(risk.map(|risk| format!("a risk of {}%", rounded(100.0 * risk))))
        .collect();
    vec![if changes.is_empty() {
        "Here neither the horizon nor the risk alone is enough: with this record, the limits must leave room for such bars.".to_owned()
    } else {
        format!("There is a plan with {}.", changes.join(", or with "))
    }]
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
