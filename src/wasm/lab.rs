use wasm_bindgen::prelude::*;

use super::{from_js, to_js};
use crate::lab::Lab;

/// An experiment of the lab page. www/lab/types.d.ts has the shapes of what it returns.
#[wasm_bindgen]
pub struct LabRun(Lab);

#[wasm_bindgen]
impl LabRun {
    #[wasm_bindgen(constructor)]
    pub fn new(setup: JsValue) -> Result<LabRun, JsValue> {
        Ok(Self(Lab::new(from_js(setup)?)?))
    }

    pub fn copy(&self) -> LabRun {
        Self(self.0.clone())
    }

    pub fn tell(&mut self, trial: JsValue) -> Result<(), JsValue> {
        Ok(self.0.tell(&from_js(trial)?)?)
    }

    pub fn advice(&self) -> Result<JsValue, JsValue> {
        to_js(&self.0.planned().advice())
    }

    #[wasm_bindgen(js_name = whatIf)]
    pub fn what_if(&self, settings: &[f64]) -> Result<JsValue, JsValue> {
        to_js(&self.0.planned().what_if(settings)?)
    }

    pub fn slice(&self, setting: usize) -> Result<JsValue, JsValue> {
        to_js(&self.0.planned().slice(setting)?)
    }

    pub fn map(&self, across: usize, up: usize) -> Result<JsValue, JsValue> {
        to_js(&self.0.planned().map(across, up)?)
    }
}
