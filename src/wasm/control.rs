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

/// The record, the recent samples and the options.
fn read<Options: DeserializeOwned>(request: JsValue) -> Result<(Record, Record, Options), JsValue> {
    #[derive(Deserialize)]
    #[serde(rename_all = "camelCase")]
    struct Request<Options> {
        record: FlatRecord,
        recent: FlatRecord,
        input_names: Vec<String>,
        output_names: Vec<String>,
        options: Options,
    }
    let Request { record, recent, input_names, output_names, options } = from_js(request)?;
    let record = record.read("record")?.with_names(&input_names, &output_names);
    Ok((record, recent.read("recent")?, options))
}

#[wasm_bindgen(js_name = planInputs)]
pub fn plan_inputs(request: JsValue) -> Result<JsValue, JsValue> {
    let (record, recent, options) = read(request)?;
    to_js(&control::plan_inputs(&record, &recent, &options)?)
}

#[wasm_bindgen(js_name = tryPasts)]
pub fn try_pasts(request: JsValue) -> Result<JsValue, JsValue> {
    let (record, _, options) = read(request)?;
    to_js(&control::try_pasts(&record, &options)?)
}

/// What `on_progress` throws is thrown at the end.
#[wasm_bindgen(js_name = designPolicy)]
pub fn design_policy(request: JsValue, on_progress: Option<Function>) -> Result<JsValue, JsValue> {
    let (record, recent, options) = read(request)?;
    let mut told = Ok(JsValue::UNDEFINED);
    let policy = control::design_policy_with_progress(&record, &recent, &options, |share| {
        if let (Some(tell), Ok(_)) = (&on_progress, &told) {
            told = tell.call1(&JsValue::UNDEFINED, &share.into());
        }
    });
    told?;
    to_js(&policy?)
}
