use serde::{Deserialize, Serialize};

use crate::problem::Values;
use crate::spec::number::{Number, floats, numbers};

/// One call that changed a session.
#[derive(Debug, Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub enum Event {
    /// At a point that was asked for.
    Told(Measurement),
    /// At another point.
    Applied(Measurement),
    Earlier(Measurement),
    /// Points were handed out after an earlier measurement, and no trial has been told since.
    Asked,
    /// A trial that gave no reading.
    Failed(Vec<Number>),
    /// `Session::fail`, with its cause.
    Abandoned(String),
    Cancelled,
}

impl Event {
    pub fn failed(x: &[f64]) -> Self {
        Self::Failed(numbers(x))
    }
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Measurement {
    x: Vec<Number>,
    objective: Number,
    constraints: Vec<Number>,
    #[serde(skip_serializing_if = "Option::is_none")]
    gradient: Option<Vec<Number>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    jacobian: Option<Vec<Vec<Number>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    time: Option<f64>,
}

impl Measurement {
    pub fn new(x: &[f64], values: &Values, time: Option<f64>) -> Self {
        let rows = |rows: &Vec<Vec<f64>>| rows.iter().map(|row| numbers(row)).collect();
        Self {
            x: numbers(x),
            objective: Number(values.objective),
            constraints: numbers(&values.constraints),
            gradient: values.gradient.as_deref().map(numbers),
            jacobian: values.jacobian.as_ref().map(rows),
            time,
        }
    }

    pub fn x(&self) -> Vec<f64> {
        floats(&self.x)
    }

    pub fn values(&self) -> Values {
        let rows = |rows: &Vec<Vec<Number>>| rows.iter().map(|row| floats(row)).collect();
        Values {
            objective: self.objective.0,
            constraints: floats(&self.constraints),
            gradient: self.gradient.as_deref().map(floats),
            jacobian: self.jacobian.as_ref().map(rows),
            time: self.time,
        }
    }
}
