//! A safe sequence of inputs from a record with noisy outputs: SDDMC, chapter 2 of the thesis.

mod advice;
mod bounded;
mod controller;
mod index;
mod model;
mod page;
mod predictor;
mod program;
mod remedies;

pub use controller::{Controller, Move};
use index::LONGEST_PAST;
pub use index::PastTrial;
use model::{Model, noise_bounds};
use program::{Program, cost_bound};
use remedies::with_remedies;
use serde::{Deserialize, Serialize};

use super::goal::Task;
use super::limits::Tube;
use super::{Error, Goal, Limit, Record, Rows, Schedule, Validation};
use crate::problem::Vector;
use crate::safety::Guarantee;
use crate::subproblem::Unsolved;

/// Of the horizon times the number of inputs and outputs.
const MOST_UNKNOWNS: usize = 400;

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct PlanOptions {
    /// The number of steps to plan. Step 0 follows the last recent sample.
    pub horizon: usize,
    /// The most by which a measured output is off: one number for all, or one for each output.
    /// If empty, the bars are calibrated on the record.
    pub noise_bound: Vec<f64>,
    /// With no noise bound: the chance that some output leaves its bar. By default 0.01.
    pub risk: Option<f64>,
    /// How many past samples tell an output's future, for all or for each. Where it is `None`,
    /// it is estimated from the record.
    pub past: Vec<Option<usize>>,
    pub goal: Goal,
}

impl PlanOptions {
    pub fn new(horizon: usize, noise_bound: f64) -> Self {
        Self {
            horizon,
            noise_bound: vec![noise_bound],
            risk: None,
            past: vec![None],
            goal: Goal::default(),
        }
    }

    /// Takes the past, the equilibrium and the bars from the record.
    pub fn calibrated(horizon: usize) -> Self {
        Self { noise_bound: Vec::new(), goal: Goal::around_record(), ..Self::new(horizon, 0.0) }
    }

    /// The most rows that a window of the record may have.
    fn depth(&self) -> usize {
        self.horizon + LONGEST_PAST + 1
    }

    fn task(&self, record: &Record) -> Result<Task, Error> {
        let (horizon, longest) =
            (self.horizon, MOST_UNKNOWNS / (record.inputs.width() + record.outputs.width()));
        if !(1..=longest).contains(&horizon) {
            return Err(Error::invalid(format!(
                "With these inputs and outputs the horizon must be from 1 to {longest}, but is {horizon}."
            )));
        }
        Task::new(&self.goal, record, horizon, horizon)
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
    /// `GivenConstants`, or `Estimated` if a past or the bars were.
    pub guarantee: Guarantee,
    /// What the guarantee rests on, in sentences.
    pub conditions: Vec<String>,
    /// Where a noise bound looks too small, the bars are wide, or the plan leaves what the record covers.
    pub warnings: Vec<String>,
    /// The equilibrium that was used.
    pub input_rest: Vec<f64>,
    pub output_rest: Vec<f64>,
    /// With no noise bound: how well the model predicts.
    pub validation: Option<Validation>,
    /// The past that was used, for each output.
    pub past: Vec<usize>,
    /// For each output, the thesis's bound on the 2-norm of its error. Only for comparison, and
    /// empty with no noise bound.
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
    record.check_recent(recent, 1)?;
    let plan = |options: &PlanOptions| Planner::new(record, options, recent.len())?.plan(recent);
    plan(options)
        .map_err(|error| with_remedies(error, record, options, |other| plan(&other).is_ok()))
}

/// For each output, the evidence from which `plan_inputs` estimates its past under a noise bound.
/// It is there even when no plan is.
pub fn try_pasts(record: &Record, options: &PlanOptions) -> Result<Vec<Vec<PastTrial>>, Error> {
    let task = options.task(record)?;
    let noise_bounds = noise_bounds(record, &task, options)?.unwrap_or_default();
    let record = task.centred(record);
    let trials = |(output, &bound)| index::trials(&record, output, options.horizon, bound).0;
    Ok(noise_bounds.iter().enumerate().map(trials).collect())
}

/// All that does not depend on the recent samples.
struct Planner {
    record: Record,
    options: PlanOptions,
    task: Task,
    model: Model,
    guarantee: Guarantee,
    conditions: Vec<String>,
    doubts: Vec<String>,
}

impl Planner {
    fn new(record: &Record, options: &PlanOptions, longest_past: usize) -> Result<Self, Error> {
        let task = options.task(record)?;
        let depth = options.depth();
        let (mut model, lead_in) =
            record.learn(depth, |record| Model::new(record, &task, options, longest_past))?;
        if let (Model::Calibrated(model), Some(_)) = (&mut model, &lead_in) {
            model.validation.leave_out_first(depth);
        }
        let has_bound = !options.noise_bound.is_empty();
        // A calibrated model has a constant term, so its bars do not rest on the equilibrium.
        let rest = options.goal.rest_condition(record, &task).filter(|_| has_bound);
        let assumed: Vec<String> = lead_in.into_iter().chain(rest).collect();
        let is_past_estimated = options.past.contains(&None);
        let is_given = has_bound && !is_past_estimated && assumed.is_empty();
        let mut options = options.clone();
        (options.goal.input_rest, options.goal.output_rest) =
            (task.inputs.at_rest(), task.outputs.at_rest());
        Ok(Self {
            guarantee: if is_given { Guarantee::GivenConstants } else { Guarantee::Estimated },
            conditions: [model.conditions(record, is_past_estimated), assumed].concat(),
            doubts: model.doubts(record),
            record: record.clone(),
            options,
            task,
            model,
        })
    }

    fn set_reference(&mut self, reference: Schedule) -> Result<(), Error> {
        self.options.goal.reference = Some(reference);
        self.task = self.options.task(&self.record)?;
        Ok(())
    }

    fn plan(&self, recent: &Record) -> Result<Plan, Error> {
        let Self { record, task, model, .. } = self;
        let has_bound = !self.options.noise_bound.is_empty();
        let forecast = model.forecast(record, recent, task)?;
        let peak = |j: usize| {
            let ((low, high), rest) = (record.inputs.span(j), task.inputs.rest[j]);
            (high - rest).max(rest - low) + rest.abs()
        };
        let peaks: Vec<f64> = (0..record.inputs.width()).map(peak).collect();
        let mut program = Program::new(&forecast, &peaks);
        program.has_bars = false;
        let plain = program.solve(task).ok().map(|inputs| {
            let tube = program.tube(task, &inputs);
            let cost = cost_bound(task, &inputs, &tube);
            PlainPlan {
                inputs: task.inputs.rows(&inputs),
                outputs: task.outputs.rows(&tube.centre),
                cost,
            }
        });
        program.has_bars = true;
        let inputs = program.solve(task).map_err(|unsolved| match unsolved {
            Unsolved::Undecided => Error::numerical(),
            Unsolved::Infeasible => {
                advice::infeasible(record, task, &program, plain.is_some(), has_bound)
            }
        })?;

        let tube = program.tube(task, &inputs);
        let exact = Tube { centre: inputs.clone(), bars: Vector::zeros(inputs.len()) };
        Ok(Plan {
            inputs: task.inputs.rows(&inputs),
            outputs: task.outputs.rows(&tube.centre),
            error_bars: task.outputs.rows(&tube.bars),
            cost_bound: cost_bound(task, &inputs, &tube),
            limits: task.worst_cases(&exact, &tube)?,
            guarantee: self.guarantee,
            conditions: self.conditions.clone(),
            warnings: [
                self.doubts.clone(),
                advice::warnings(record, task, &inputs, &tube, has_bound),
            ]
            .concat(),
            input_rest: task.inputs.at_rest(),
            output_rest: task.outputs.at_rest(),
            validation: model.validation().cloned(),
            past: model.pasts(),
            printed_bounds: forecast.spread.printed_bounds(&(&inputs - &task.inputs.rest)),
            plain,
        })
    }
}
