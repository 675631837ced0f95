use plotters_canvas::CanvasBackend;
use wasm_bindgen::prelude::*;
use web_sys::{CanvasRenderingContext2d, HtmlCanvasElement};

use crate::plot::{Figure, SUBPIXELS, render};
use crate::problem::Error;

/// Replaces what a canvas shows. `size` is in CSS pixels.
pub fn paint(
    figure: &Figure,
    element: HtmlCanvasElement,
    size: [f64; 2],
    pixel_ratio: f64,
) -> Result<(), JsValue> {
    let unusable = || Error::new("This browser cannot draw on a canvas.");
    // plotters-canvas ignores the pixel ratio, so size the canvas in device pixels and scale it.
    let [width, height] = size.map(|length| (length * pixel_ratio).round() as u32);
    if (element.width(), element.height()) != (width, height) {
        element.set_width(width);
        element.set_height(height);
    }
    let context: CanvasRenderingContext2d =
        element.get_context("2d")?.ok_or_else(unusable)?.unchecked_into();
    context.reset_transform()?;
    context.clear_rect(0.0, 0.0, width.into(), height.into());
    context.scale(pixel_ratio / SUBPIXELS, pixel_ratio / SUBPIXELS)?;
    context.set_line_join("round");
    context.set_line_cap("round");
    let mut backend = CanvasBackend::with_canvas_object(element).ok_or_else(unusable)?;
    Ok(render(figure, &mut backend).map_err(|_| unusable())?)
}
