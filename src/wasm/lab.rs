use wasm_bindgen::prelude::*;

use super::{from_js, to_js};
use crate::lab::Lab;
use crate::plot::{Field, Range};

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

/// Where one of a map's fields is above a level, as closed loops in shares of its sides.
#[wasm_bindgen(js_name = loopsAbove)]
pub fn loops_above(values: Vec<f64>, side: usize, level: f64) -> Result<JsValue, JsValue> {
    let whole = Range { low: 0.0, high: 1.0 };
    to_js(&Field { x: whole, y: whole, columns: side, values }.loops_above(level))
}
