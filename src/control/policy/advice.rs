//! What to tell the user about a policy that is safe but of no use.

use super::ModelError;
use super::program::Program;
use super::search::Search;
use crate::control::algebra::row_sum_norm;
use crate::problem::Matrix;
use crate::problem::wording::rounded;

/// Feedback that changes the outputs' response by less than this share is none to speak of.
const LEAST_EFFECT: f64 = 0.01;
/// Shares of the model error at which feedback is looked for.
const SMALLER_ERRORS: [f64; 3] = [0.3, 0.1, 0.01];

/// A warning, if the design `x` leaves the plant to itself.
pub fn lack_of_feedback(search: &Search, x: &Matrix) -> Option<String> {
    let Program { plant, task, .. } = search.program;
    let acts = |x: &Matrix| row_sum_norm(&(&plant.model.g * x)) >= LEAST_EFFECT;
    if acts(x) {
        return None;
    }
    let ModelError { spectral, row_sum } = plant.error;
    let remedy = if !acts(search.nominal.0) {
        "Even on an exact model, inputs would cost more than they gain: lower their weights, or lengthen the horizon.".to_owned()
    } else if search.gamma.is_some() || search.tau.is_some() {
        "Leave out gamma and tau, and they are searched for.".to_owned()
    } else {
        let leaves_feedback = |&share: &f64| {
            let plant = plant
                .with_error(ModelError { spectral: share * spectral, row_sum: share * row_sum });
            let program = Program::new(&plant, task);
            Search { program: &program, ..*search }.run().is_ok_and(|design| acts(&design.x))
        };
        let room = SMALLER_ERRORS.into_iter().find(leaves_feedback);
        let room = room
            .map(|share| format!(", and one of {} would leave some", rounded(share * spectral)));
        format!(
            "The model error of {} is too large for any{}. Record with larger inputs or less noise, \
             or use a plan and make it anew at every step, which needs no such bound.",
            rounded(spectral),
            room.unwrap_or_default()
        )
    };
    Some(format!(
        "This policy has next to no feedback: it barely changes what the outputs do. {remedy}"
    ))
}
