//! Every `wasm_bindgen` item. Only www/ calls these, so they are no public interface.

#[cfg(all(target_arch = "wasm32", not(target_feature = "atomics"), not(compact)))]
mod allocator;
mod canvas;
#[cfg(feature = "browser")]
mod catalog;
#[cfg(feature = "control-bindings")]
mod chart;
#[cfg(feature = "control-bindings")]
mod control;
#[cfg(any(feature = "browser", feature = "playground-bindings"))]
mod formulas;
#[cfg(feature = "grid-bindings")]
mod grid;
#[cfg(feature = "browser")]
mod lab;
#[cfg(any(feature = "browser", feature = "playground-bindings"))]
mod run;
#[cfg(any(feature = "browser", feature = "playground-bindings"))]
mod scene;
#[cfg(feature = "browser")]
mod session;
#[cfg(any(feature = "browser", feature = "playground-bindings"))]
mod setup;

use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_wasm_bindgen::Serializer;
use wasm_bindgen::prelude::*;

use crate::problem::{Error, Span, wording};

#[wasm_bindgen(js_name = didYouMean)]
pub fn did_you_mean(word: &str, candidates: Vec<String>) -> String {
    wording::did_you_mean(word, candidates.iter().map(String::as_str))
}

/// A JavaScript `Error`, with `line` and `column` if it is about text, and `cause` for an editor.
impl From<Error> for JsValue {
    fn from(error: Error) -> Self {
        #[derive(Serialize)]
        struct Place<'a> {
            line: usize,
            column: usize,
            cause: (&'a str, Span),
        }
        let thrown = js_sys::Error::new(&error.to_string());
        let place = |span: Span| Place {
            line: span.line,
            column: span.column,
            cause: (error.message(), span),
        };
        if let Some(Ok(place)) = error.span().map(|span| to_js(&place(span))) {
            js_sys::Object::assign(&thrown, place.unchecked_ref());
        }
        thrown.into()
    }
}

fn to_js(value: &impl Serialize) -> Result<JsValue, JsValue> {
    Ok(value.serialize(&Serializer::json_compatible())?)
}

fn from_js<T: DeserializeOwned>(value: JsValue) -> Result<T, JsValue> {
    Ok(serde_wasm_bindgen::from_value(value)?)
}
