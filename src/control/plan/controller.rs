//! The receding horizon: plan, apply the first inputs, measure, and plan again.

use serde::Serialize;

use super::{Plan, PlanOptions, Planner, with_remedies};
use crate::control::{Error, ErrorKind, Record, Schedule};

/// Fits its model once, and plans anew at every step.
pub struct Controller {
    planner: Planner,
    last: Option<Move>,
}

/// What to do now.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Move {
    /// The inputs to apply until the next sample: row `age` of the plan's.
    pub inputs: Vec<f64>,
    /// How many steps ago the plan was made. It is above 0 while no new plan keeps the limits.
    pub age: usize,
    pub plan: Plan,
}

impl Controller {
    pub fn new(record: &Record, options: &PlanOptions) -> Result<Self, Error> {
        let learn = |options: &PlanOptions| Planner::new(record, options, usize::MAX);
        let planner = learn(options).map_err(|error| {
            with_remedies(error, record, options, |other| learn(&other).is_ok())
        })?;
        Ok(Self { planner, last: None })
    }

    /// How many recent samples each step needs.
    pub fn past(&self) -> usize {
        self.planner.model.pasts().into_iter().max().unwrap_or(0)
    }

    /// For the steps from now on.
    pub fn set_reference(&mut self, reference: Schedule) -> Result<(), Error> {
        self.planner.set_reference(reference)
    }

    /// Call it once for each sample. If no new plan keeps the limits, it goes on with the last one,
    /// whose bars still stand, and fails only when that is used up.
    pub fn step(&mut self, recent: &Record) -> Result<Move, Error> {
        let (plan, age) = match self.planner.plan(recent) {
            Ok(plan) => (plan, 0),
            Err(error) if matches!(error.kind(), ErrorKind::Invalid | ErrorKind::TooShort) => {
                return Err(error);
            }
            // What a plan's last input does lies beyond its horizon, so that one is not applied.
            Err(error) => match self.last.take() {
                Some(Move { plan, age, .. }) if age + 2 < plan.inputs.len() => (plan, age + 1),
                _ => return Err(error),
            },
        };
        Ok(self.last.insert(Move { inputs: plan.inputs[age].clone(), age, plan }).clone())
    }
}
