use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use wasm_bindgen::prelude::*;

use super::formulas::Measured;
use super::{from_js, to_js};
use crate::language::Model;
use crate::method;
use crate::method::kit::{SettingValue, Sketch};
use crate::problem::{Error, PerFunction, Problem, Values, wording::counted};
use crate::session::{Entry, Options, Simulation};

/// The options of `minimize`, their types already checked by www/package/options.js.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Setup {
    text: Option<String>,
    prepared: Option<Prepared>,
    start: Option<Vec<f64>>,
    lower: Option<Vec<f64>>,
    upper: Option<Vec<f64>>,
    lipschitz: Option<Numbers>,
    smoothness: Option<Numbers>,
    noise: Option<Numbers>,
    resolution: Option<Numbers>,
    variables: Option<Vec<String>>,
    constraint_names: Option<Vec<String>>,
    method: Option<String>,
    settings: Option<BTreeMap<String, SettingValue>>,
    max_samples: Option<f64>,
    target: Option<f64>,
    risk: Option<f64>,
    seed: Option<f64>,
    illustrated: Option<bool>,
}

/// What another module has worked out for a black box, on its model.
#[derive(Deserialize)]
struct Prepared {
    lipschitz: Vec<f64>,
    smoothness: Vec<f64>,
    scale: Vec<f64>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Numbers {
    All(f64),
    Each(Vec<Option<f64>>),
}

impl Setup {
    /// What is set here replaces what the text says.
    pub(super) fn resolve(self) -> Result<(Option<Model>, Problem, Options), Error> {
        let model = self.text.as_deref().map(Model::parse).transpose()?;
        let mut problem = match (&model, self.start) {
            (None, start) => Problem::new(start.unwrap_or_default()),
            (Some(model), None) => model.problem().clone(),
            (Some(model), Some(start)) if start.len() == model.problem().start.len() => {
                Problem { start, ..model.problem().clone() }
            }
            (Some(model), Some(start)) => {
                let found = counted(start.len(), "value");
                let expected = counted(model.problem().start.len(), "variable");
                return Err(Error::new(format!(
                    "\"start\" has {found}, but the problem has {expected}."
                )));
            }
        };
        if let Some(prepared) = self.prepared {
            problem =
                problem.with_lipschitz(prepared.lipschitz).with_smoothness(prepared.smoothness);
            problem.scale = prepared.scale;
            problem.constants_are_estimates = self.lipschitz.is_none() || self.smoothness.is_none();
        }
        problem.lower = self.lower.unwrap_or(problem.lower);
        problem.upper = self.upper.unwrap_or(problem.upper);
        problem.variable_names = self.variables.unwrap_or(problem.variable_names);
        problem.constraint_names = self.constraint_names.unwrap_or(problem.constraint_names);
        problem.resolution = match self.resolution {
            Some(Numbers::All(step)) => vec![step; problem.start.len()],
            Some(Numbers::Each(steps)) => steps.iter().map(|step| step.unwrap_or(0.0)).collect(),
            None => problem.resolution,
        };
        for (target, given) in [
            (&mut problem.lipschitz, self.lipschitz),
            (&mut problem.smoothness, self.smoothness),
            (&mut problem.noise, self.noise),
        ] {
            match given {
                Some(Numbers::All(value)) => *target = PerFunction::All(value),
                Some(Numbers::Each(values)) => *target = PerFunction::Each(values),
                None => {}
            }
        }
        let mut options = Options {
            method: self.method,
            settings: self.settings.unwrap_or_default(),
            max_samples: self.max_samples.map(|count| count as usize),
            target: self.target,
            illustrated: self.illustrated.unwrap_or_default(),
            ..Options::default()
        };
        if let Some(risk) = self.risk {
            options = options.with_risk(risk);
        }
        if let Some(seed) = self.seed {
            options = options.with_seed(seed as u64);
        }
        Ok((model, problem, options))
    }
}

/// The compact module's `auto` is for exact values alone.
fn is_offered(problem: &Problem, options: &Options) -> bool {
    let name = options.method.as_deref().unwrap_or(method::DEFAULT_METHOD);
    let is_inexact = problem.is_noisy() || !problem.resolution.is_empty();
    let lacks_regression = cfg!(compact) && name == method::DEFAULT_METHOD && is_inexact;
    method::find(name).is_ok() && !lacks_regression
}

/// A run on problem text, which measures its own points.
#[wasm_bindgen]
pub struct TextRun {
    simulation: Simulation,
    latest: Option<(Vec<f64>, Values)>,
    /// How many entries, iterates and sketches `news` has handed out.
    sent: [usize; 3],
}

#[wasm_bindgen]
impl TextRun {
    #[wasm_bindgen(constructor)]
    pub fn new(setup: JsValue) -> Result<TextRun, JsValue> {
        let (model, problem, options) = from_js::<Setup>(setup)?.resolve()?;
        let model = model.ok_or_else(|| Error::new("There is no problem text to run."))?;
        Ok(Self {
            simulation: Simulation::new(model, &problem, &options)?,
            latest: None,
            sent: [0; 3],
        })
    }

    /// Whether this module can make the run. A faulty set-up is refused alike by all.
    pub fn offers(setup: JsValue) -> Result<bool, JsValue> {
        let resolved = from_js::<Setup>(setup)?.resolve();
        Ok(resolved.map_or(true, |(_, problem, options)| is_offered(&problem, &options)))
    }

    /// Takes one sample. False once the run has ended.
    pub fn step(&mut self) -> bool {
        self.latest = self.simulation.step();
        self.latest.is_some()
    }

    pub fn latest(&self) -> Result<JsValue, JsValue> {
        to_js(&self.latest.as_ref().map(|(x, values)| Measured::at(Some(x), values)))
    }

    /// What the record has gained since the last call, for `Scene::receive` in another thread.
    pub fn news(&mut self) -> Result<Vec<u8>, JsValue> {
        #[derive(Serialize)]
        struct Piece<'a> {
            entries: &'a [Entry],
            iterates: &'a [usize],
            sketches: &'a [Sketch],
        }
        let record = self.simulation.session().record();
        let piece = Piece {
            entries: &record.entries[self.sent[0]..],
            iterates: &record.iterates[self.sent[1]..],
            sketches: &record.sketches[self.sent[2]..],
        };
        self.sent = [record.entries.len(), record.iterates.len(), record.sketches.len()];
        Ok(postcard::to_allocvec(&piece).map_err(|_| Error::new("The record is too large."))?)
    }

    pub fn cancel(&mut self) {
        self.simulation.session_mut().cancel();
    }

    pub fn report(&self) -> Result<JsValue, JsValue> {
        to_js(&self.simulation.session().report())
    }
}
