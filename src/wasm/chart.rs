//! The control page's charts.

use wasm_bindgen::prelude::*;
use web_sys::HtmlCanvasElement;

use super::canvas::paint;
use super::from_js;
use crate::plot::{Chart, charts_as_svg};

#[wasm_bindgen(js_name = drawChart)]
pub fn draw_chart(
    element: HtmlCanvasElement,
    chart: JsValue,
    width: f64,
    height: f64,
    pixel_ratio: f64,
    dark: bool,
) -> Result<(), JsValue> {
    let size = [width, height];
    paint(&from_js::<Chart>(chart)?.draw(size, dark), element, size, pixel_ratio)
}

/// `placed` lists charts, each with its corner and its size.
#[wasm_bindgen(js_name = chartsAsSvg)]
pub fn svg(placed: JsValue, width: f64, height: f64) -> Result<String, JsValue> {
    Ok(charts_as_svg(&from_js::<Vec<_>>(placed)?, [width, height]))
}
