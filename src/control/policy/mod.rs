//! A safe feedback policy from a noisy record: BIOP, chapter 1 of the thesis.

mod advice;
mod bootstrap;
mod closed_loop;
mod estimate;
mod options;
mod program;
mod search;

use std::cell::{Cell, RefCell};

use closed_loop::Plant;
use estimate::{Fit, Hankel, Model};
pub use options::{ModelError, PolicyOptions};
use program::Program;
use search::{Design, Obstacle, Search, feasible_tau};
use serde::Serialize;

use super::algebra::{row_sum_norm, rows_of, spectral_norm};
use super::goal::Task;
use super::{Error, ErrorKind, Limit, Record, Rows};
use crate::problem::Matrix;
use crate::problem::wording::rounded;
use crate::safety::Guarantee;
use crate::subproblem::Unsolved;

/// About the number of programs that a search solves.
const USUAL_SOLVES: f64 = 30.0;

/// A causal gain K for u = K y + w, with signals measured from rest and stacked step after step.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Feedback {
    /// A row for each input at each step but the last, and a column for each output at each step.
    pub gain: Rows,
    /// The square root of the expected cost, on the estimated model.
    pub cost: f64,
    /// What the inputs and outputs do on that model, without noise.
    pub inputs: Rows,
    pub outputs: Rows,
    /// The inputs as they reach the plant, and the outputs as they are measured, are no farther
    /// from that than these.
    pub input_bars: Rows,
    pub error_bars: Rows,
}

/// A gain that keeps the limits, if the `conditions` hold.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Policy {
    #[serde(flatten)]
    pub feedback: Feedback,
    /// The square root of the expected cost on the true plant is no higher.
    pub cost_bound: f64,
    pub limits: Vec<Limit>,
    /// `GivenConstants`, or `Estimated` if the model error or the noise bound was.
    pub guarantee: Guarantee,
    /// What the guarantee rests on, in sentences.
    pub conditions: Vec<String>,
    /// Says so if there is next to no feedback, and what would help.
    pub warnings: Vec<String>,
    /// The equilibrium from which the gain measures its signals.
    pub input_rest: Vec<f64>,
    pub output_rest: Vec<f64>,
    pub model_error: ModelError,
    /// The bounds on ‖Φuy‖₂ and ‖Φuy‖∞, where they were needed.
    pub gamma: Option<f64>,
    pub tau: Option<f64>,
    pub past: usize,
    /// For each input, the estimated outputs after a unit impulse at step 0.
    pub impulse_responses: Vec<Rows>,
    /// The estimated outputs if the inputs stay at rest.
    pub free_response: Rows,
    /// The rival, which takes the estimated model for the truth.
    pub nominal: Feedback,
}

/// Designs feedback for the steps that follow `recent`, so that inputs and outputs keep their
/// limits under every noise within its bound.
///
/// Only the last rows of `recent` are used, so it may be the record itself.
pub fn design_policy(
    record: &Record,
    recent: &Record,
    options: &PolicyOptions,
) -> Result<Policy, Error> {
    design_policy_with_progress(record, recent, options, |_| {})
}

/// Like [`design_policy`], and now and then tells `progress` the share that is done, from 0 to 1.
pub fn design_policy_with_progress(
    record: &Record,
    recent: &Record,
    options: &PolicyOptions,
    progress: impl FnMut(f64),
) -> Result<Policy, Error> {
    let task = options.task(record)?;
    let past = options.past(record, recent)?;
    let (options, noise_condition) = options.with_noise_bound(record)?;
    let (v, w) = options.noise(&task)?;
    let ((fit, error), rest_condition) = record.learn(past + options.horizon, |record| {
        let hankel = Hankel { record: &task.centred(record), past, horizon: options.horizon };
        let fit = hankel.fit(&task.centred(recent))?;
        let error = model_error(&hankel, &fit, &options)?;
        Ok((fit, error))
    })?;
    let exact = Plant::new(Model::new(&fit.responses, task.outputs.width()), v, w);
    options.check_norms(error)?;

    let solve = |task: &Task| Program::new(&exact, task).solve(f64::INFINITY, f64::INFINITY);
    let nominal = solve(&task).map_err(|unsolved| match unsolved {
        Unsolved::Undecided => Error::numerical(),
        Unsolved::Infeasible => {
            task.blame(|task| solve(task).is_ok(), Some("Less noise may also help."))
        }
    })?;
    let plant = exact.with_error(error);
    let (solved, progress) = (Cell::new(0.0), RefCell::new(progress));
    let tick =
        || progress.borrow_mut()(libm::tanh(solved.replace(solved.get() + 1.0) / USUAL_SOLVES));
    let program = Program::new(&plant, &task).watched(&tick);
    let search = Search {
        program: &program,
        nominal: (&nominal, exact.cost_bound(&task, &nominal, 0.0)),
        gamma: options.gamma,
        tau: options.tau,
    };
    let Design { x, gamma, tau, bound } =
        search.run().map_err(|obstacle| too_uncertain(&search, &obstacle))?;
    let warnings = Vec::from_iter(advice::lack_of_feedback(&search, &x));
    progress.borrow_mut()(1.0);

    let [inputs, outputs] = plant.tubes(&task, &x, row_sum_norm(&x));
    let impulse = |j| task.outputs.rows(&exact.model.g.column(j).into_owned());
    let assumed: Vec<String> = noise_condition
        .into_iter()
        .chain(rest_condition)
        .chain(options.goal.rest_condition(record, &task))
        .collect();
    let is_estimated = options.model_error.is_none() || !assumed.is_empty();
    Ok(Policy {
        feedback: feedback(&plant, &task, &x),
        cost_bound: bound,
        limits: task.worst_cases(&inputs, &outputs)?,
        guarantee: if is_estimated { Guarantee::Estimated } else { Guarantee::GivenConstants },
        conditions: [conditions(record, &plant, options.model_error.is_none()), assumed].concat(),
        warnings,
        input_rest: task.inputs.at_rest(),
        output_rest: task.outputs.at_rest(),
        model_error: error,
        gamma: Some(gamma).filter(|gamma| gamma.is_finite()),
        tau: Some(tau).filter(|tau| tau.is_finite()),
        past,
        impulse_responses: (0..task.inputs.width()).map(impulse).collect(),
        free_response: task.outputs.rows(&(&exact.model.free + &task.outputs.rest)),
        nominal: feedback(&exact, &task, &nominal),
    })
}

/// The model has no feedthrough, since a gain answers the outputs of its own step. So any that the
/// record shows is an error of the model, and more than the rest of that error is refused.
fn model_error(hankel: &Hankel, fit: &Fit, options: &PolicyOptions) -> Result<ModelError, Error> {
    let error =
        options.model_error.unwrap_or_else(|| bootstrap::model_error(hankel, fit, options.seed));
    options.check_norms(error)?;
    let (spectral, row_sum) = (spectral_norm(&fit.feedthrough), row_sum_norm(&fit.feedthrough));
    if spectral > error.spectral || row_sum > error.row_sum {
        let (output, input) = fit.feedthrough.iamax_full();
        let message = format!(
            "The record shows feedthrough: {} moves {} in its own row, by {} for each unit, and a \
             policy needs a step between the two. If each input was logged beside the reading that \
             it caused, shift the outputs down by one row. Otherwise use a plan, which allows for \
             feedthrough.",
            hankel.record.inputs.names[input],
            hankel.record.outputs.names[output],
            rounded(fit.feedthrough[(output, input)])
        );
        return Err(Error::new(ErrorKind::Contradicted, message));
    }
    let widened =
        ModelError { spectral: error.spectral + spectral, row_sum: error.row_sum + row_sum };
    Ok(options.model_error.unwrap_or(widened))
}

fn feedback(plant: &Plant, task: &Task, x: &Matrix) -> Feedback {
    let [inputs, outputs] = plant.tubes(task, x, row_sum_norm(x));
    Feedback {
        gain: rows_of(&plant.gain(x)),
        cost: plant.with_error(ModelError::NONE).cost_bound(task, x, 0.0),
        inputs: task.inputs.rows(&inputs.centre),
        outputs: task.outputs.rows(&outputs.centre),
        input_bars: task.inputs.rows(&inputs.bars),
        error_bars: task.outputs.rows(&outputs.bars),
    }
}

/// The limits can be met on the model, but not on every plant near it.
fn too_uncertain(search: &Search, obstacle: &Obstacle) -> Error {
    let Program { plant, task, tick, .. } = search.program;
    let (size, room) = match obstacle {
        Obstacle::Other(Unsolved::Undecided) => return Error::numerical(),
        Obstacle::Other(_) if search.gamma.is_some() || search.tau.is_some() => {
            let message = "No policy meets the limits with this gamma and tau. Leave them out, and \
                           they are searched for.";
            return Error::new(ErrorKind::Infeasible, message);
        }
        Obstacle::Other(_) => (plant.error.spectral, None),
        Obstacle::RowSum => {
            let bears = |&row_sum: &f64| {
                let plant = plant.with_error(ModelError { row_sum, ..plant.error });
                feasible_tau(&Program::new(&plant, task).watched(*tick), 0.0).is_ok()
            };
            let smaller = [0.9, 0.5, 0.1, 0.01].map(|share| share * plant.error.row_sum);
            (plant.error.row_sum, smaller.into_iter().find(bears))
        }
    };
    let room =
        room.map_or_else(String::new, |room| format!(" They leave room for {}.", rounded(room)));
    let message = format!(
        "The limits can be met on the estimated model, but not with a model error of {}.{room} \
         Record with larger inputs or less noise, shorten the horizon, or ease the limits.",
        rounded(size)
    );
    Error::new(ErrorKind::Infeasible, message)
}

fn conditions(record: &Record, plant: &Plant, is_estimated: bool) -> Vec<String> {
    let [v, w] =
        [(&record.outputs, &plant.v), (&record.inputs, &plant.w)].map(|(series, noise)| {
            let listed = |values: &[f64]| {
                series.listed(values[..series.width()].iter().map(|&value| rounded(value)))
            };
            (listed(noise.bound.as_slice()), listed(noise.variance.as_slice()))
        });
    let ModelError { spectral, row_sum } = plant.error;
    let source = if is_estimated { " That is a bootstrap estimate, not a proof." } else { "" };
    let model = if plant.error == ModelError::NONE {
        format!("The estimated impulse and free responses are exact.{source}")
    } else {
        format!(
            "The estimated impulse and free responses are off by at most {} in the 2-norm and {} in the ∞-norm.{source}",
            rounded(spectral),
            rounded(row_sum)
        )
    };
    vec![
        "The plant is linear and does not change, and an input takes at least one step to reach an output.".to_owned(),
        model,
        format!("From now on, noise on the outputs stays within {}, and on the inputs within {}.", v.0, w.0),
        format!("For the cost alone: that noise is uncorrelated, with mean 0 and variances of {} and {}.", v.1, w.1),
    ]
}
