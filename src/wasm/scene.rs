use serde::Serialize;
use wasm_bindgen::prelude::*;
use web_sys::HtmlCanvasElement;

use super::canvas::paint;
use super::formulas::describe;
use super::{from_js, to_js};
use crate::language::Model;
use crate::plot::{self, Axes, Picture, Piece, Trace, View, Zoom, svg};
use crate::problem::Error;

/// The page's pictures of one problem and its runs. www/viewer/types.d.ts has the arguments' types.
#[wasm_bindgen]
pub struct Scene(plot::Scene);

#[wasm_bindgen]
impl Scene {
    #[wasm_bindgen(constructor)]
    pub fn new(text: &str, looks: JsValue) -> Result<Scene, JsValue> {
        Ok(Self(plot::Scene::new(Model::parse(text)?, from_js(looks)?)))
    }

    pub fn describe(&self) -> Result<JsValue, JsValue> {
        describe(&self.0.model)
    }

    #[wasm_bindgen(js_name = chartTitles)]
    pub fn chart_titles(&self) -> Vec<String> {
        self.0.chart_titles()
    }

    /// Adds the output of `TextRun::news`, and returns the run's number of samples so far.
    pub fn receive(&mut self, run: usize, news: &[u8], times: &[f64]) -> Result<usize, JsValue> {
        let damaged = || Error::new("The record is damaged.");
        let piece: Piece = postcard::from_bytes(news).map_err(|_| damaged())?;
        let trace = self.0.traces.get_mut(run).ok_or_else(damaged)?;
        trace.extend(piece, times, &self.0.transform.spec);
        Ok(trace.entries.len())
    }

    /// The plane on which the map of this view wants its regions.
    pub fn plane(&self, view: JsValue) -> Result<JsValue, JsValue> {
        to_js(&self.0.plane(&from_js(view)?))
    }

    /// Adds an output of `TextRun::region`. A run keeps those of one plane.
    #[wasm_bindgen(js_name = receiveRegion)]
    pub fn receive_region(&mut self, run: usize, variables: &[usize], region: &[u8]) {
        if let (Some(trace), Ok(region), &[i, j]) =
            (self.0.traces.get_mut(run), postcard::from_bytes(region), variables)
        {
            trace.add_region([i, j], region);
        }
    }

    /// For a scene that differs from `earlier` only in its start.
    #[wasm_bindgen(js_name = takeLandscapeOf)]
    pub fn take_landscape_of(&mut self, earlier: &mut Scene) {
        self.0.landscape = earlier.0.landscape.take();
    }

    /// What the controls need to know under a view.
    pub fn survey(&self, view: JsValue) -> Result<JsValue, JsValue> {
        #[derive(Serialize)]
        struct Survey {
            steps: usize,
            samples: Vec<usize>,
            variables: Vec<usize>,
        }
        let view: View = from_js(view)?;
        to_js(&Survey {
            steps: self.0.longest(view.against).entries.len(),
            samples: self.0.moments(&view).iter().map(|now| now.entries.len()).collect(),
            variables: self.0.shown_variables(&view),
        })
    }

    /// The lowest and highest value that a variable has had in any run.
    pub fn extent(&self, variable: usize) -> Vec<f64> {
        let extents = self.0.traces.iter().filter_map(|trace| trace.extents.get(variable));
        let all = extents.map(|[_, all]| *all).reduce(|a, b| a.union(b));
        all.map_or(Vec::new(), |range| vec![range.low, range.high])
    }

    /// The objective at a run's sample, counted from 0. NaN if there is none.
    pub fn objective(&self, run: usize, id: usize) -> f64 {
        let entry = self.0.traces.get(run).and_then(|trace| trace.entries.get(id));
        entry.map_or(f64::NAN, |entry| entry.objective)
    }

    /// A run's sample, counted from 0, or null. Its values are the formulas', without noise.
    pub fn sample(&self, run: usize, id: usize) -> Result<JsValue, JsValue> {
        #[derive(Serialize)]
        struct Sample<'a> {
            role: &'a str,
            safe: bool,
            milliseconds: f64,
            x: &'a [f64],
            objective: f64,
            constraints: Vec<f64>,
        }
        let has_it = |trace: &&Trace| id < trace.entries.len();
        let Some(trace) = self.0.traces.get(run).filter(has_it) else { return Ok(JsValue::NULL) };
        let entry = &trace.entries[id];
        to_js(&Sample {
            role: trace.role(id),
            safe: !entry.is_unsafe() && !entry.failed,
            milliseconds: trace.milliseconds[id],
            x: &entry.x,
            objective: entry.objective,
            constraints: self.0.model.at_time(id as f64).evaluate(&entry.x)?.constraints,
        })
    }

    /// A map's landscape goes on `backdrop`, and only when it has changed.
    pub fn draw(
        &mut self,
        canvas: HtmlCanvasElement,
        backdrop: HtmlCanvasElement,
        pixel_ratio: f64,
        request: JsValue,
    ) -> Result<JsValue, JsValue> {
        #[derive(Serialize)]
        #[serde(rename_all = "camelCase")]
        struct Drawn {
            has_backdrop: bool,
            description: String,
            axes: Option<Axes>,
            zoom: Option<Zoom>,
        }
        let (picture, view, size): (Picture, View, _) = from_js(request)?;
        let sheet = self.0.draw(picture, &view, size, None);
        paint(&sheet.figure, canvas, size, pixel_ratio)?;
        let has_backdrop = sheet.has_landscape;
        if let Some(landscape) = self.0.landscape.as_mut().filter(|_| has_backdrop)
            && landscape.painted_at.replace(pixel_ratio) != Some(pixel_ratio)
        {
            paint(&landscape.figure, backdrop, size, pixel_ratio)?;
        }
        let (axes, zoom) = sheet.place.unzip();
        to_js(&Drawn { has_backdrop, description: sheet.description, axes, zoom })
    }

    /// The exact values at a pixel of a picture, or null.
    pub fn hint(&mut self, x: f64, y: f64, request: JsValue) -> Result<JsValue, JsValue> {
        let (picture, view, size): (Picture, View, _) = from_js(request)?;
        to_js(&self.0.draw(picture, &view, size, Some([x, y])).hint)
    }

    /// The labels of the legend. The sign of each is drawn on the canvas with its index, if any.
    pub fn legend(
        &self,
        canvases: Vec<HtmlCanvasElement>,
        pixel_ratio: f64,
        request: JsValue,
    ) -> Result<Vec<String>, JsValue> {
        let (main, view, size): (Picture, View, _) = from_js(request)?;
        let keys = self.0.legend(main, &view);
        for (key, canvas) in keys.iter().zip(canvases) {
            paint(&key.sign, canvas, size, pixel_ratio)?;
        }
        Ok(keys.into_iter().map(|key| key.label).collect())
    }

    /// Pictures with their legend, as SVG.
    pub fn poster(&mut self, layout: JsValue, view: JsValue) -> Result<String, JsValue> {
        let (sheet, size) = self.0.poster(&from_js::<Vec<_>>(layout)?, &from_js(view)?);
        Ok(svg(&sheet.figure, size, sheet.description.trim()))
    }
}
