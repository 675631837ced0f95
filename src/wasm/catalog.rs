use wasm_bindgen::prelude::*;

use super::to_js;
use crate::method::{DEFAULT_METHOD, METHODS};

/// What the build writes out as `methods`, so that they can be listed without loading this module.
#[wasm_bindgen]
pub fn catalog() -> Result<JsValue, JsValue> {
    to_js(&(METHODS, DEFAULT_METHOD))
}
