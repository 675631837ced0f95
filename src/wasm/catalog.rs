use wasm_bindgen::prelude::*;

use super::to_js;
use crate::method::METHODS;
use crate::spec::{DEFAULT_METHOD, FIELDS};

/// What the build writes out, so that methods and options can be listed without loading this module.
#[wasm_bindgen]
pub fn catalog() -> Result<JsValue, JsValue> {
    to_js(&(METHODS, DEFAULT_METHOD, FIELDS))
}
