use serde::Serialize;
use wasm_bindgen::prelude::*;

use super::to_js;
use crate::language::{Model, Places, Reading};
use crate::problem::Values;

/// Problem text, parsed.
#[wasm_bindgen]
pub struct Formulas(pub(super) Model);

#[wasm_bindgen]
impl Formulas {
    #[wasm_bindgen(constructor)]
    pub fn new(text: &str) -> Result<Formulas, JsValue> {
        Ok(Self(Model::parse(text)?))
    }

    pub fn describe(&self) -> Result<JsValue, JsValue> {
        describe(&self.0)
    }

    pub fn evaluate(&self, x: &[f64], time: f64) -> Result<JsValue, JsValue> {
        to_js(&Measured::at(None, &self.0.at_time(time).evaluate(x)?))
    }
}

#[derive(Serialize)]
pub(super) struct Measured<'a> {
    #[serde(skip_serializing_if = "Option::is_none")]
    x: Option<&'a [f64]>,
    objective: f64,
    constraints: &'a [f64],
}

impl<'a> Measured<'a> {
    pub fn at(x: Option<&'a [f64]>, values: &'a Values) -> Self {
        Self { x, objective: values.objective, constraints: &values.constraints }
    }
}

pub(super) fn describe(model: &Model) -> Result<JsValue, JsValue> {
    #[derive(Serialize)]
    #[serde(rename_all = "camelCase")]
    struct Description<'a> {
        variables: &'a [String],
        constraint_names: &'a [String],
        start: &'a [f64],
        lower: &'a [f64],
        upper: &'a [f64],
        places: &'a Places,
        reading: &'a Reading,
    }
    let problem = model.problem();
    to_js(&Description {
        variables: problem.variable_names(),
        constraint_names: problem.constraint_names(),
        start: problem.start(),
        lower: problem.lower(),
        upper: problem.upper(),
        places: model.places(),
        reading: model.reading(),
    })
}
