//! Signs that a controller set the recorded inputs.
//!
//! Its inputs carry news of the noise, which least squares takes for their effect. Held-out windows
//! share that fault, so they cannot show it.

use super::regression::{Fit, Layout};
use crate::control::Record;
use crate::problem::Vector;

/// A tie between two signals counts once it explains this share of what is unforeseen in one.
const LEAST_SHARE: f64 = 0.1;
/// Chance explains a share of about one window for each regressor. So many times that is added.
const CHANCE_FACTOR: f64 = 3.0;

/// `surprises` is that of `Windows`, and `errors` begins with those of the first step's outputs.
pub fn signs_of_feedback(
    record: &Record,
    layout: &Layout,
    fit: &Fit,
    surprises: &[f64],
    errors: &Vector,
) -> Option<String> {
    let windows = fit.unforeseen(0).powi(2);
    let counts = |share: f64, regressors: usize| {
        share > LEAST_SHARE + CHANCE_FACTOR * regressors as f64 / windows
    };
    let sign = record.inputs.names.iter().enumerate().find_map(|(j, input)| {
        let regressor = layout.first_input() + j;
        let foreseen = 1.0 - (fit.unforeseen(regressor) / surprises[j]).powi(2);
        if counts(foreseen, layout.outputs() * layout.past) {
            return Some(format!("In the record, earlier outputs help to foretell {input}."));
        }
        let output = (0..layout.outputs()).find(|&i| {
            let explained = fit.explained(regressor, i).powi(2);
            counts(explained / (explained + windows * errors[i].powi(2)), 1)
        })?;
        Some(format!(
            "In the record, {input} and {} move together within a row, which the plan takes for feedthrough.",
            record.outputs.names[output]
        ))
    })?;
    Some(format!(
        "{sign} If a controller or an operator set that input from the readings, the bars do not \
         hold: record with inputs that are fixed beforehand."
    ))
}
