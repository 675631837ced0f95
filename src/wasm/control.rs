//! The bindings of the control module, which www/package/control/ and www/control/ call.

use js_sys::{Float64Array, Function, Reflect};
use serde::Deserialize;
use serde::de::DeserializeOwned;
use wasm_bindgen::prelude::*;

use super::{from_js, to_js};
use crate::control::{self, Error, Record};

/// A JavaScript `Error`, with its kind as `code`.
impl From<Error> for JsValue {
    fn from(error: Error) -> Self {
        let thrown = js_sys::Error::new(&error.to_string());
        if let Ok(code) = to_js(&error.kind()) {
            _ = Reflect::set(&thrown, &"code".into(), &code);
        }
        thrown.into()
    }
}

#[derive(Deserialize)]
struct FlatRows {
    width: usize,
    #[serde(with = "serde_wasm_bindgen::preserve")]
    values: Float64Array,
}

#[derive(Deserialize)]
struct FlatRecord {
    inputs: FlatRows,
    outputs: FlatRows,
}

impl FlatRecord {
    fn read(&self, name: &str) -> Result<Record, Error> {
        let (inputs, outputs) = (self.inputs.values.to_vec(), self.outputs.values.to_vec());
        let inputs: Vec<_> = inputs.chunks(self.inputs.width).collect();
        let outputs: Vec<_> = outputs.chunks(self.outputs.width).collect();
        Record::new(&inputs, &outputs)
            .map_err(|error| Error::invalid(format!("\"{name}\": {error}")))
    }
}

/// The record, any recent samples and the options.
fn read<Options: DeserializeOwned>(
    request: JsValue,
) -> Result<(Record, Option<Record>, Options), JsValue> {
    #[derive(Deserialize)]
    #[serde(rename_all = "camelCase")]
    struct Request<Options> {
        record: FlatRecord,
        recent: Option<FlatRecord>,
        input_names: Vec<String>,
        output_names: Vec<String>,
        options: Options,
    }
    let Request { record, recent, input_names, output_names, options } = from_js(request)?;
    let record = record.read("record")?.with_names(&input_names, &output_names);
    Ok((record, recent.map(|recent| recent.read("recent")).transpose()?, options))
}

#[wasm_bindgen(js_name = planInputs)]
pub fn plan_inputs(request: JsValue) -> Result<JsValue, JsValue> {
    let (record, recent, options) = read(request)?;
    to_js(&control::plan_inputs(&record, recent.as_ref().unwrap_or(&record), &options)?)
}

#[wasm_bindgen(js_name = tryPasts)]
pub fn try_pasts(request: JsValue) -> Result<JsValue, JsValue> {
    let (record, _, options) = read(request)?;
    to_js(&control::try_pasts(&record, &options)?)
}

/// `given` has each input's value at rest and then each output's, or null.
#[wasm_bindgen(js_name = findRest)]
pub fn find_rest(request: JsValue, given: JsValue) -> Result<Vec<f64>, JsValue> {
    let (record, _, _) = read::<control::PlanOptions>(request)?;
    Ok(control::find_rest(&record, &from_js::<Vec<Option<f64>>>(given)?)?)
}

#[wasm_bindgen]
pub struct Controller(control::Controller);

#[wasm_bindgen]
impl Controller {
    #[wasm_bindgen(constructor)]
    pub fn new(request: JsValue) -> Result<Controller, JsValue> {
        let (record, _, options) = read(request)?;
        Ok(Self(control::Controller::new(&record, &options)?))
    }

    pub fn past(&self) -> usize {
        self.0.past()
    }

    pub fn step(&mut self, request: JsValue) -> Result<JsValue, JsValue> {
        #[derive(Deserialize)]
        struct Request {
            recent: FlatRecord,
            reference: Option<control::Schedule>,
        }
        let Request { recent, reference } = from_js(request)?;
        let recent = recent.read("recent")?;
        if let Some(reference) = reference {
            self.0.set_reference(reference)?;
        }
        to_js(&self.0.step(&recent)?)
    }
}

/// What `on_progress` throws is thrown at the end.
#[wasm_bindgen(js_name = designPolicy)]
pub fn design_policy(request: JsValue, on_progress: Option<Function>) -> Result<JsValue, JsValue> {
    let (record, recent, options) = read(request)?;
    let mut told = Ok(JsValue::UNDEFINED);
    let policy = control::design_policy_with_progress(
        &record,
        recent.as_ref().unwrap_or(&record),
        &options,
        |share| {
            if let (Some(tell), Ok(_)) = (&on_progress, &told) {
                told = tell.call1(&JsValue::UNDEFINED, &share.into());
            }
        },
    );
    told?;
    to_js(&policy?)
}
