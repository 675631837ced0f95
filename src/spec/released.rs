//! `Problem` and `Options` under serde, in the shapes that the first release gave them.

use std::collections::BTreeMap;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error};

use super::builders::{Options, Problem};
use super::fields::{Changes, Spec};
use super::forms::{Field, PerVariable, SettingValue};
use crate::problem::{PerFunction, Sense};

#[derive(Serialize, Deserialize)]
#[serde(rename = "Problem")]
struct ReleasedProblem {
    start: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    sense: Sense,
    variable_names: Vec<String>,
    constraint_names: Vec<String>,
    lipschitz: PerFunction,
    smoothness: PerFunction,
    noise: PerFunction,
    resolution: Vec<f64>,
    #[serde(default)]
    constants_are_estimates: bool,
    #[serde(default)]
    scale: Vec<f64>,
    /// The stored set-up, if it has options of a later release.
    #[serde(default)]
    later: Option<String>,
}

impl Serialize for Problem {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (spec, (version, stored)) = (self.0.clone(), self.0.stored());
        let released = ReleasedProblem {
            start: spec.start,
            lower: spec.lower,
            upper: spec.upper,
            sense: spec.sense,
            variable_names: spec.variable_names,
            constraint_names: spec.constraint_names,
            lipschitz: spec.lipschitz,
            smoothness: spec.smoothness,
            noise: spec.noise,
            resolution: spec.resolution.0,
            constants_are_estimates: spec.constants_are_estimates,
            scale: spec.scale.0,
            later: (version > 1).then_some(stored),
        };
        released.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Problem {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let read = ReleasedProblem::deserialize(deserializer)?;
        let later = read.later.as_deref().map(Spec::from_stored).transpose();
        Ok(Self(Spec {
            start: read.start,
            lower: read.lower,
            upper: read.upper,
            sense: read.sense,
            variable_names: read.variable_names,
            constraint_names: read.constraint_names,
            lipschitz: read.lipschitz,
            smoothness: read.smoothness,
            noise: read.noise,
            resolution: PerVariable(read.resolution),
            constants_are_estimates: read.constants_are_estimates,
            scale: PerVariable(read.scale),
            ..later.map_err(D::Error::custom)?.unwrap_or_default()
        }))
    }
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "Options")]
struct ReleasedOptions {
    method: Option<String>,
    settings: BTreeMap<String, SettingValue>,
    max_samples: Option<usize>,
    target: Option<f64>,
    risk: Option<f64>,
    seed: u64,
    /// Never set.
    illustrated: bool,
}

impl Serialize for Options {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let changes = self.0.clone();
        let released = ReleasedOptions {
            method: changes.method,
            settings: changes.settings.unwrap_or_default(),
            max_samples: changes.max_samples.map(|count| count.0 as usize),
            target: changes.target.map(|target| target.0),
            risk: changes.risk,
            seed: changes.seed.unwrap_or(0),
            illustrated: false,
        };
        released.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Options {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let read = ReleasedOptions::deserialize(deserializer)?;
        let changes = Changes {
            method: read.method,
            settings: Some(read.settings).filter(|settings| !settings.is_empty()),
            max_samples: read.max_samples.write(),
            target: read.target.write(),
            risk: read.risk,
            ..Changes::default()
        };
        Ok(Self(changes).with_seed(read.seed))
    }
}
