use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::number::{Number, floats, numbers};
use crate::method::kit::SettingValue;
use crate::problem::{PerFunction, Problem, Sense};
use crate::session::Options;

/// `Problem` and `Options` as they are stored, so that those two are free to change.
///
/// An unknown key is refused: it may be a constant whose name was damaged.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase", deny_unknown_fields)]
pub struct Setup {
    start: Vec<Number>,
    lower: Vec<Number>,
    upper: Vec<Number>,
    resolution: Vec<f64>,
    scale: Vec<f64>,
    maximize: bool,
    variables: Vec<String>,
    constraint_names: Vec<String>,
    lipschitz: Constants,
    smoothness: Constants,
    constants_are_estimates: bool,
    noise: Constants,
    method: String,
    settings: BTreeMap<String, SettingValue>,
    max_samples: Option<Number>,
    target: Option<Number>,
    risk: f64,
    seed: u64,
}

impl Setup {
    pub fn new(problem: &Problem, options: &Options) -> Self {
        let count = |count| if count == usize::MAX { f64::INFINITY } else { count as f64 };
        Self {
            start: numbers(&problem.start),
            lower: numbers(&problem.lower),
            upper: numbers(&problem.upper),
            resolution: problem.resolution.clone(),
            scale: problem.scale.clone(),
            maximize: problem.sense == Sense::Maximize,
            variables: problem.variable_names.clone(),
            constraint_names: problem.constraint_names.clone(),
            lipschitz: problem.lipschitz.clone().into(),
            smoothness: problem.smoothness.clone().into(),
            constants_are_estimates: problem.constants_are_estimates,
            noise: problem.noise.clone().into(),
            method: options.method().to_owned(),
            settings: options.settings.clone(),
            max_samples: options.max_samples.map(count).map(Number),
            target: options.target.map(Number),
            risk: options.risk(),
            seed: options.seed,
        }
    }

    pub fn into_parts(self) -> (Problem, Options) {
        let problem = Problem {
            start: floats(&self.start),
            lower: floats(&self.lower),
            upper: floats(&self.upper),
            resolution: self.resolution,
            scale: self.scale,
            sense: if self.maximize { Sense::Maximize } else { Sense::Minimize },
            variable_names: self.variables,
            constraint_names: self.constraint_names,
            lipschitz: self.lipschitz.into(),
            smoothness: self.smoothness.into(),
            constants_are_estimates: self.constants_are_estimates,
            noise: self.noise.into(),
        };
        let options = Options {
            method: Some(self.method),
            settings: self.settings,
            max_samples: self.max_samples.map(|count| count.0 as usize),
            target: self.target.map(|target| target.0),
            risk: Some(self.risk),
            seed: self.seed,
            illustrated: false,
        };
        (problem, options)
    }
}

/// `PerFunction`, as JavaScript writes it.
#[derive(Serialize, Deserialize)]
#[serde(untagged, expecting = "a constant is not a number, a list or null")]
enum Constants {
    Unknown,
    All(f64),
    Each(Vec<Option<f64>>),
}

impl From<PerFunction> for Constants {
    fn from(constants: PerFunction) -> Self {
        match constants {
            PerFunction::Unknown => Self::Unknown,
            PerFunction::All(value) => Self::All(value),
            PerFunction::Each(values) => Self::Each(values),
        }
    }
}

impl From<Constants> for PerFunction {
    fn from(constants: Constants) -> Self {
        match constants {
            Constants::Unknown => Self::Unknown,
            Constants::All(value) => Self::All(value),
            Constants::Each(values) => Self::Each(values),
        }
    }
}
