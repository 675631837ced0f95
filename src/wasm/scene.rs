use serde::Deserialize;
use wasm_bindgen::prelude::*;
use web_sys::HtmlCanvasElement;

use super::canvas::paint;
use super::formulas::describe;
use super::{from_js, to_js};
use crate::language::Model;
use crate::plot::{self, Axes, Palette, Picture, Trace};
use crate::problem::Error;

/// The page's pictures of one problem and its run.
#[wasm_bindgen]
pub struct Scene {
    scene: plot::Scene,
    /// The map as it was last drawn.
    map: Option<Axes>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Canvas {
    picture: Picture,
    samples: usize,
    /// In CSS pixels.
    size: [f64; 2],
    pixel_ratio: f64,
    dark: bool,
}

#[wasm_bindgen]
impl Scene {
    #[wasm_bindgen(constructor)]
    pub fn new(text: &str) -> Result<Scene, JsValue> {
        Ok(Self { scene: plot::Scene::new(Model::parse(text)?), map: None })
    }

    pub fn describe(&self) -> Result<JsValue, JsValue> {
        describe(&self.scene.model)
    }

    /// Adds the output of `TextRun::news`, and returns the number of samples so far.
    pub fn receive(&mut self, news: &[u8]) -> Result<usize, JsValue> {
        let piece: Trace =
            ciborium::from_reader(news).map_err(|_| Error::new("The record is damaged."))?;
        self.scene.trace.extend(piece);
        Ok(self.scene.trace.entries.len())
    }

    pub fn fit(&mut self) {
        self.scene.fit();
    }

    #[wasm_bindgen(js_name = keepViewOf)]
    pub fn keep_view_of(&mut self, earlier: &mut Scene) {
        self.scene.keep_view_of(&mut earlier.scene);
        self.map = earlier.map;
    }

    #[wasm_bindgen(js_name = isInView)]
    pub fn is_in_view(&self) -> bool {
        self.map.is_some_and(|axes| self.scene.is_in_view(&axes))
    }

    #[wasm_bindgen(js_name = shownVariables)]
    pub fn shown_variables(&self) -> Vec<usize> {
        self.scene.shown_variables().to_vec()
    }

    /// The record's entry for a sample, counted from 0, or null.
    pub fn entry(&self, id: usize) -> Result<JsValue, JsValue> {
        to_js(&self.scene.trace.entries.get(id))
    }

    /// Returns the axes that were drawn.
    pub fn draw(
        &mut self,
        element: HtmlCanvasElement,
        canvas: JsValue,
    ) -> Result<JsValue, JsValue> {
        let canvas: Canvas = from_js(canvas)?;
        let palette = if canvas.dark { &Palette::DARK } else { &Palette::LIGHT };
        let (figure, axes) = self.scene.draw(canvas.picture, canvas.samples, canvas.size, palette);
        if matches!(canvas.picture, Picture::Map) {
            self.map = Some(axes);
        }
        paint(&figure, element, canvas.size, canvas.pixel_ratio)?;
        to_js(&axes)
    }
}
