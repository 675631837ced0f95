use serde::Deserialize;

use super::record::{LARGEST_VALUE, is_usable};
use super::{Error, Record, Rows, find_rest};
use crate::problem::Vector;
use crate::problem::wording::{counted, rounded};

/// A number for each input, or each output, at each step of the horizon.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Schedule {
    Constant(f64),
    /// The same at every step. With only one signal, it may have a number for each step instead.
    PerSignal(Vec<f64>),
    PerStep(Rows),
}

impl From<f64> for Schedule {
    fn from(value: f64) -> Self {
        Self::Constant(value)
    }
}

impl From<Vec<f64>> for Schedule {
    fn from(values: Vec<f64>) -> Self {
        Self::PerSignal(values)
    }
}

impl From<Rows> for Schedule {
    fn from(rows: Rows) -> Self {
        Self::PerStep(rows)
    }
}

/// The cost and the limits. The cost sums weight × (input - rest)² and
/// weight × (output - reference)² over the horizon. An infinite limit is none.
#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(default, rename_all = "camelCase")]
#[non_exhaustive]
pub struct Goal {
    pub input_weight: Schedule,
    pub output_weight: Schedule,
    /// By default the outputs at rest. Only a plan can follow another.
    pub reference: Option<Schedule>,
    pub input_lower: Schedule,
    pub input_upper: Schedule,
    pub output_lower: Schedule,
    pub output_upper: Schedule,
    /// An equilibrium, around which the plant is linear: one number for all, or one for each.
    /// What is left empty is estimated from the record.
    pub input_rest: Vec<f64>,
    pub output_rest: Vec<f64>,
}

impl Default for Goal {
    fn default() -> Self {
        Self {
            input_weight: 1.0.into(),
            output_weight: 1.0.into(),
            reference: None,
            input_lower: f64::NEG_INFINITY.into(),
            input_upper: f64::INFINITY.into(),
            output_lower: f64::NEG_INFINITY.into(),
            output_upper: f64::INFINITY.into(),
            input_rest: vec![0.0],
            output_rest: vec![0.0],
        }
    }
}

impl Goal {
    /// The default, but with the equilibrium left to the record.
    pub(super) fn around_record() -> Self {
        Self { input_rest: Vec::new(), output_rest: Vec::new(), ..Self::default() }
    }

    /// What rests on an equilibrium that was estimated.
    pub(super) fn rest_condition(&self, record: &Record, task: &Task) -> Option<String> {
        (self.input_rest.is_empty() || self.output_rest.is_empty()).then(|| {
            let inputs = record.inputs.listed(task.inputs.at_rest().into_iter().map(rounded));
            let outputs = record.outputs.listed(task.outputs.at_rest().into_iter().map(rounded));
            format!("Inputs of {inputs} hold the outputs at {outputs}. This was estimated from the record.")
        })
    }

    /// Each input's value at rest, then each output's.
    fn rest(&self, record: &Record) -> Result<Vec<f64>, Error> {
        let read = |what: &str, values: &[f64], width: usize| match values {
            [] => Ok(vec![None; width]),
            _ => per_signal(what, values, width, Range::Finite)
                .map(|all| all.into_iter().map(Some).collect()),
        };
        let inputs = read("The input at rest", &self.input_rest, record.inputs.width())?;
        let outputs = read("The output at rest", &self.output_rest, record.outputs.width())?;
        find_rest(record, &[inputs, outputs].concat())
    }
}

/// What a goal asks of the inputs, or of the outputs. Vectors hold step after step.
#[derive(Clone, Debug)]
pub struct Course {
    pub names: Vec<String>,
    pub rest: Vector,
    pub target: Vector,
    pub weight: Vector,
    pub lower: Vector,
    pub upper: Vector,
}

/// A goal, checked and spelled out.
#[derive(Clone, Debug)]
pub struct Task {
    pub inputs: Course,
    pub outputs: Course,
}

impl Task {
    /// Inputs last for `input_steps`, and outputs for `horizon`.
    pub fn new(
        goal: &Goal,
        record: &Record,
        input_steps: usize,
        horizon: usize,
    ) -> Result<Self, Error> {
        let inputs =
            Shape { noun: "input", names: &record.inputs.names, steps: input_steps, horizon };
        let outputs =
            Shape { noun: "output", names: &record.outputs.names, steps: horizon, horizon };
        let input_limits = [&goal.input_lower, &goal.input_upper];
        let output_limits = [&goal.output_lower, &goal.output_upper];
        let rest = goal.rest(record)?;
        let (input_rest, output_rest) = rest.split_at(record.inputs.width());
        let mut task = Self {
            inputs: inputs.course(input_rest, &goal.input_weight, input_limits)?,
            outputs: outputs.course(output_rest, &goal.output_weight, output_limits)?,
        };
        if let Some(reference) = &goal.reference {
            task.outputs.target = outputs.stack("The reference", reference, Range::Finite)?;
        }
        Ok(task)
    }

    /// A record, measured from the equilibrium.
    pub fn centred(&self, record: &Record) -> Record {
        Record {
            inputs: record.inputs.less(self.inputs.rest.as_slice()),
            outputs: record.outputs.less(self.outputs.rest.as_slice()),
        }
    }
}

impl Course {
    pub fn width(&self) -> usize {
        self.names.len()
    }

    pub fn len(&self) -> usize {
        self.rest.len()
    }

    /// Each signal's value at rest.
    pub fn at_rest(&self) -> Vec<f64> {
        self.rest.as_slice()[..self.width()].to_vec()
    }

    pub fn rows(&self, stacked: &Vector) -> Rows {
        stacked.as_slice().chunks(self.width()).map(<[f64]>::to_vec).collect()
    }

    /// One number for each signal, repeated at every step.
    pub fn repeat(&self, values: &[f64]) -> Vector {
        Vector::from_fn(self.len(), |i, _| values[i % self.width()])
    }
}

#[derive(Clone, Copy)]
pub enum Range {
    Finite,
    NotNegative,
    /// Finite, or this infinity.
    Limit(f64),
}

impl Range {
    fn check(self, what: &str, value: f64) -> Result<(), Error> {
        let (is_allowed, least) = match self {
            Self::Finite => (is_usable(value), rounded(-LARGEST_VALUE)),
            Self::NotNegative => (is_usable(value) && value >= 0.0, rounded(0.0)),
            Self::Limit(none) => (is_usable(value) || value == none, rounded(-LARGEST_VALUE)),
        };
        if is_allowed {
            return Ok(());
        }
        let value = rounded(value);
        Err(Error::invalid(format!(
            "{what} must be from {least} to {LARGEST_VALUE:e}, but is {value}."
        )))
    }
}

/// A value for each of `width` signals, from one for all or one for each.
pub fn for_each<T: Copy>(what: &str, values: &[T], width: usize) -> Result<Vec<T>, Error> {
    match values {
        [value] => Ok(vec![*value; width]),
        _ if values.len() == width => Ok(values.to_vec()),
        _ => Err(Error::invalid(format!(
            "{what} has {}, for {}. Give one for all, or one for each.",
            counted(values.len(), "number"),
            counted(width, "signal")
        ))),
    }
}

/// Like `for_each`, of numbers in a range.
pub fn per_signal(
    what: &str,
    values: &[f64],
    width: usize,
    range: Range,
) -> Result<Vec<f64>, Error> {
    values.iter().try_for_each(|&value| range.check(what, value))?;
    for_each(what, values, width)
}

struct Shape<'a> {
    noun: &'a str,
    names: &'a [String],
    steps: usize,
    /// A schedule may be this long even where fewer steps are used.
    horizon: usize,
}

impl Shape<'_> {
    fn course(
        &self,
        rest: &[f64],
        weight: &Schedule,
        limits: [&Schedule; 2],
    ) -> Result<Course, Error> {
        let (noun, width) = (self.noun, self.names.len());
        let rest = Vector::from_vec(rest.repeat(self.steps));
        let weight = self.stack(&format!("The {noun} weight"), weight, Range::NotNegative)?;
        let limit = |side: &str, schedule, none: f64| {
            self.stack(&format!("The {side} {noun} limit"), schedule, Range::Limit(none))
        };
        let lower = limit("lower", limits[0], f64::NEG_INFINITY)?;
        let upper = limit("upper", limits[1], f64::INFINITY)?;
        if let Some(i) = (0..lower.len()).find(|&i| lower[i] > upper[i]) {
            return Err(Error::invalid(format!(
                "At step {}, the lower limit of {}, {}, is above its upper limit, {}.",
                i / width,
                self.names[i % width],
                rounded(lower[i]),
                rounded(upper[i])
            )));
        }
        Ok(Course { names: self.names.to_vec(), target: rest.clone(), rest, weight, lower, upper })
    }

    fn stack(&self, what: &str, schedule: &Schedule, range: Range) -> Result<Vector, Error> {
        let width = self.names.len();
        let spans_horizon = |count: usize| count == self.steps || count == self.horizon;
        let mut values = match schedule {
            Schedule::Constant(value) => vec![*value; width * self.steps],
            Schedule::PerSignal(values) if values.len() == width => values.repeat(self.steps),
            Schedule::PerSignal(values) if width == 1 && spans_horizon(values.len()) => {
                values.clone()
            }
            Schedule::PerStep(rows)
                if spans_horizon(rows.len()) && rows.iter().all(|row| row.len() == width) =>
            {
                rows.concat()
            }
            _ => {
                return Err(Error::invalid(format!(
                    "{what} must be a number, a row of {}, or {} like that, one for each step.",
                    counted(width, "number"),
                    counted(self.steps, "row")
                )));
            }
        };
        values.truncate(width * self.steps);
        values.iter().try_for_each(|&value| range.check(what, value))?;
        Ok(Vector::from_vec(values))
    }
}
