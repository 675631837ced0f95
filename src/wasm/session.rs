use wasm_bindgen::prelude::*;

use super::setup::Setup;
use super::{from_js, to_js};
use crate::problem::Values;
use crate::session::Session;

/// A run whose points JavaScript measures.
#[wasm_bindgen]
pub struct BlackBoxRun(Session);

#[wasm_bindgen]
impl BlackBoxRun {
    /// One that keeps no log, for `minimize`.
    #[wasm_bindgen(constructor)]
    pub fn new(setup: JsValue) -> Result<BlackBoxRun, JsValue> {
        Ok(Self(Session::unsaveable(from_js::<Setup>(setup)?.for_black_box()?)?))
    }

    pub fn saveable(setup: JsValue) -> Result<BlackBoxRun, JsValue> {
        Ok(Self(Session::saveable(from_js::<Setup>(setup)?.for_black_box()?)?))
    }

    pub fn restore(saved: &str) -> Result<BlackBoxRun, JsValue> {
        Ok(Self(Session::restore(saved)?))
    }

    pub fn save(&self) -> Result<String, JsValue> {
        Ok(self.0.save()?)
    }

    pub fn ask(&self) -> Option<Vec<f64>> {
        self.0.ask()
    }

    #[wasm_bindgen(js_name = askBatch)]
    pub fn ask_batch(&self) -> Result<JsValue, JsValue> {
        to_js(&self.0.ask_batch())
    }

    #[wasm_bindgen(js_name = wantsDerivatives)]
    pub fn wants_derivatives(&self) -> bool {
        self.0.wants_derivatives()
    }

    /// `derivatives` is `[gradient, jacobian]`, or undefined.
    pub fn tell(
        &mut self,
        objective: f64,
        constraints: Vec<f64>,
        derivatives: JsValue,
        time: Option<f64>,
        applied: Option<Vec<f64>>,
    ) -> Result<(), JsValue> {
        let (gradient, jacobian) = from_js::<Option<_>>(derivatives)?.unwrap_or_default();
        let values = Values { objective, constraints, gradient, jacobian, time };
        Ok(match applied {
            Some(x) => self.0.tell_at(&x, values),
            None => self.0.tell(values),
        }?)
    }

    #[wasm_bindgen(js_name = tellFailed)]
    pub fn tell_failed(&mut self, applied: Option<Vec<f64>>) -> Result<(), JsValue> {
        Ok(self.0.tell_failed(applied.as_deref())?)
    }

    #[wasm_bindgen(js_name = tellEarlier)]
    pub fn tell_earlier(
        &mut self,
        x: &[f64],
        objective: f64,
        constraints: Vec<f64>,
        time: Option<f64>,
    ) -> Result<(), JsValue> {
        Ok(self.0.tell_earlier(x, Values { time, ..Values::new(objective, constraints) })?)
    }

    pub fn forecast(&self, x: Option<Vec<f64>>) -> Result<JsValue, JsValue> {
        match x {
            Some(x) => to_js(&self.0.forecast_at(&x)?),
            None => to_js(&self.0.forecast()),
        }
    }

    /// Takes a model's exact values, and gives the readings, the objective first.
    #[wasm_bindgen(js_name = tellWithNoise)]
    pub fn tell_with_noise(
        &mut self,
        objective: f64,
        constraints: Vec<f64>,
    ) -> Result<Vec<f64>, JsValue> {
        let readings = self.0.tell_with_noise(Values::new(objective, constraints))?;
        Ok([&[readings.objective], readings.constraints.as_slice()].concat())
    }

    pub fn fail(&mut self, cause: &str) {
        self.0.fail(cause);
    }

    pub fn cancel(&mut self) {
        self.0.cancel();
    }

    pub fn report(&self) -> Result<JsValue, JsValue> {
        to_js(&self.0.report())
    }
}
