//! A safe sequence of inputs from a record with noisy outputs: SDDMC, chapter 2 of the thesis.

mod index;
mod page;
mod predictor;
mod program;

use index::LONGEST_PAST;
pub use index::PastTrial;
use page::Page;
use predictor::Predictor;
use program::{Program, cost_bound};
use serde::{Deserialize, Serialize};

use super::goal::{Range, Task, for_each, per_signal};
use super::limits::Tube;
use super::{Error, Goal, Limit, Record, Rows};
use crate::problem::Vector;
use crate::problem::wording::rounded;
use crate::safety::Guarantee;
use crate::subproblem::Unsolved;

/// Of the horizon times the number of inputs and outputs.
const MOST_UNKNOWNS: usize = 400;
/// No noise bound is taken as less than this share of an output's peak, which covers rounding.
const LEAST_NOISE: f64 = 1e-12;

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct PlanOptions {
    /// The number of steps to plan. Step 0 follows the last recent sample.
    pub horizon: usize,
    /// The most by which a measured output is off: one number for all, or one for each output.
    pub noise_bound: Vec<f64>,
    /// How many past samples tell an output's future, for all or for each. Where it is `None`,
    /// it is estimated from the record.
    pub past: Vec<Option<usize>>,
    pub goal: Goal,
}

impl PlanOptions {
    pub fn new(horizon: usize, noise_bound: f64) -> Self {
        Self { horizon, noise_bound: vec![noise_bound], past: vec![None], goal: Goal::default() }
    }
}

/// Inputs to apply, and what the outputs will do, if the `conditions` hold.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct Plan {
    pub inputs: Rows,
    /// The prediction.
    pub outputs: Rows,
    /// The true outputs are no farther than this from the prediction.
    pub error_bars: Rows,
    /// The true cost is no higher.
    pub cost_bound: f64,
    pub limits: Vec<Limit>,
    /// `GivenConstants`, or `Estimated` if a past was.
    pub guarantee: Guarantee,
    /// What the guarantee rests on, in sentences.
    pub conditions: Vec<String>,
    /// The past that was used, for each output.
    pub past: Vec<usize>,
    /// For each output, the thesis's bound on the 2-norm of its error. Only for comparison.
    pub printed_bounds: Vec<f64>,
    /// The rival, which is not safe.
    pub plain: Option<PlainPlan>,
}

/// The plan that takes the prediction for the truth.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PlainPlan {
    pub inputs: Rows,
    pub outputs: Rows,
    /// As predicted.
    pub cost: f64,
}

/// Plans the inputs that follow `recent`, so that the true outputs keep their limits.
///
/// Only the last rows of `recent` are used, so it may be the record itself.
pub fn plan_inputs(record: &Record, recent: &Record, options: &PlanOptions) -> Result<Plan, Error> {
    let (task, noise_bounds) = prepare(record, options)?;
    record.check_recent(recent, 1)?;
    let given_pasts = for_each("The past", &options.past, record.outputs.width())?;
    let (record, recent) = (task.centred(record), task.centred(recent));

    let (mut past, mut predictors) = (Vec::new(), Vec::new());
    for (output, (given, &noise_bound)) in given_pasts.iter().zip(&noise_bounds).enumerate() {
        let length = match *given {
            Some(length @ 0..=LONGEST_PAST) => length,
            Some(length) => {
                let message = format!("The past may be at most {LONGEST_PAST}, but is {length}.");
                return Err(Error::invalid(message));
            }
            None => {
                let (trials, ending) = index::trials(&record, output, options.horizon, noise_bound);
                // If even one sample is lost in the noise, the predictor says so.
                ending.map(|()| (trials.len() - 1).max(1))?
            }
        };
        let page = Page::new(&record, output, length, options.horizon)?;
        predictors.push(Predictor::new(&record, &recent, output, &page, noise_bound)?);
        past.push(length);
    }

    let peaks: Vec<f64> = (0..record.inputs.width())
        .map(|j| record.inputs.peak(j) + task.inputs.rest[j].abs())
        .collect();
    let mut program = Program::new(&predictors, &peaks);
    program.has_bars = false;
    let plain = program.solve(&task).ok().map(|inputs| {
        let tube = program.tube(&task, &inputs);
        let cost = cost_bound(&task, &inputs, &tube);
        PlainPlan {
            inputs: task.inputs.rows(&inputs),
            outputs: task.outputs.rows(&tube.centre),
            cost,
        }
    });
    program.has_bars = true;
    let inputs = program.solve(&task).map_err(|unsolved| match unsolved {
        Unsolved::Undecided => Error::numerical(),
        Unsolved::Infeasible => {
            let doubt = "A record with larger inputs or less noise would narrow the error bars.";
            task.blame(|task| program.solve(task).is_ok(), plain.is_some().then_some(doubt))
        }
    })?;

    let tube = program.tube(&task, &inputs);
    let exact = Tube { centre: inputs.clone(), bars: Vector::zeros(inputs.len()) };
    let from_rest = &inputs - &task.inputs.rest;
    let is_estimated = given_pasts.contains(&None);
    Ok(Plan {
        inputs: task.inputs.rows(&inputs),
        outputs: task.outputs.rows(&tube.centre),
        error_bars: task.outputs.rows(&tube.bars),
        cost_bound: cost_bound(&task, &inputs, &tube),
        limits: task.worst_cases(&exact, &tube)?,
        guarantee: if is_estimated { Guarantee::Estimated } else { Guarantee::GivenConstants },
        conditions: conditions(&record, &noise_bounds, &past, is_estimated),
        past,
        printed_bounds: predictors.iter().map(|p| p.printed_bound(&p.mix(&from_rest))).collect(),
        plain,
    })
}

/// For each output, the evidence from which `plan_inputs` estimates its past. It is there even
/// when no plan is.
pub fn try_pasts(record: &Record, options: &PlanOptions) -> Result<Vec<Vec<PastTrial>>, Error> {
    let (task, noise_bounds) = prepare(record, options)?;
    let record = task.centred(record);
    let trials = |(output, &bound)| index::trials(&record, output, options.horizon, bound).0;
    Ok(noise_bounds.iter().enumerate().map(trials).collect())
}

/// The task, and the noise bound of each output.
fn prepare(record: &Record, options: &PlanOptions) -> Result<(Task, Vec<f64>), Error> {
    let (horizon, width) = (options.horizon, record.outputs.width());
    let longest = MOST_UNKNOWNS / (record.inputs.width() + width);
    if !(1..=longest).contains(&horizon) {
        return Err(Error::invalid(format!(
            "With these inputs and outputs the horizon must be from 1 to {longest}, but is {horizon}."
        )));
    }
    let task = Task::new(&options.goal, record, horizon, horizon)?;
    let given = per_signal("The noise bound", &options.noise_bound, width, Range::NotNegative)?;
    let least = |j: usize| LEAST_NOISE * record.outputs.peak(j).max(task.outputs.rest[j].abs());
    let noise_bounds = (0..width).map(|j| given[j].max(least(j))).collect();
    Ok((task, noise_bounds))
}

fn conditions(
    record: &Record,
    noise_bounds: &[f64],
    past: &[usize],
    is_estimated: bool,
) -> Vec<String> {
    let outputs = &record.outputs;
    let noise = outputs.listed(noise_bounds.iter().map(|&bound| rounded(bound)));
    let past = outputs.listed(past.iter().map(usize::to_string));
    let source = if is_estimated {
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
