//! A power grid as a black box. The solver is in another module, and JavaScript joins the two.

use serde::{Deserialize, Serialize};
use wasm_bindgen::prelude::*;
use web_sys::HtmlCanvasElement;

use super::canvas::paint;
use super::{from_js, to_js};
use crate::grid::{Day, GridLimits, PowerGrid, Units};
use crate::plot::Series;

#[wasm_bindgen]
pub struct Grid(PowerGrid);

#[wasm_bindgen]
impl Grid {
    pub fn read(file: &[u8]) -> Result<Grid, JsValue> {
        Ok(Self(PowerGrid::from_bytes(file)?))
    }

    #[wasm_bindgen(js_name = thirtyBus)]
    pub fn thirty_bus(is_relaxed: bool) -> Grid {
        Self(PowerGrid::thirty_bus(if is_relaxed { GridLimits::Relaxed } else { GridLimits::True }))
    }

    pub fn describe(&self) -> Result<JsValue, JsValue> {
        #[derive(Serialize)]
        #[serde(rename_all = "camelCase")]
        struct Description<'a> {
            variables: &'a [String],
            constraint_names: &'a [String],
            start: &'a [f64],
            lower: &'a [f64],
            upper: &'a [f64],
            units: Units,
            notes: &'a [String],
            lipschitz: Vec<Option<f64>>,
            smoothness: Vec<Option<f64>>,
            scale: &'a [f64],
        }
        let problem = self.0.problem();
        let constraints = problem.constraint_names().len();
        to_js(&Description {
            variables: problem.variable_names(),
            constraint_names: problem.constraint_names(),
            start: problem.start(),
            lower: problem.lower(),
            upper: problem.upper(),
            units: self.0.units(),
            notes: self.0.notes(),
            lipschitz: problem.0.lipschitz.spread("lipschitz", constraints)?,
            smoothness: problem.0.smoothness.spread("smoothness", constraints)?,
            scale: &problem.0.scale.0,
        })
    }

    /// The cost, then the constraints.
    pub fn evaluate(&mut self, x: &[f64]) -> Result<Vec<f64>, JsValue> {
        let mut values = self.0.evaluate(x)?;
        values.constraints.insert(0, values.objective);
        Ok(values.constraints)
    }

    /// Makes every demand this share of the case's own.
    #[wasm_bindgen(js_name = setLoad)]
    pub fn set_load(&mut self, share: f64) {
        self.0.set_load(share);
    }

    /// The loads at which `day` needs the least cost, each with a safe start.
    #[wasm_bindgen(js_name = loadLevels)]
    pub fn load_levels(&self) -> Result<JsValue, JsValue> {
        let with_start = |load: f64| (load, Day::problem_at(&self.0, load).0.start);
        to_js(&Day::levels().into_iter().map(with_start).collect::<Vec<_>>())
    }

    pub fn day(&mut self, costs: &[f64]) -> Result<JsValue, JsValue> {
        #[derive(Serialize)]
        #[serde(rename_all = "camelCase")]
        struct Options<'a> {
            start: &'a [f64],
            drift: &'a [f64],
            max_step: &'a [f64],
            track: bool,
        }
        #[derive(Serialize)]
        struct Description<'a> {
            options: Options<'a>,
            loads: &'a [f64],
            optima: Vec<f64>,
            morning: usize,
            note: String,
        }
        let day = Day::new(&mut self.0, Day::SAMPLES)?;
        let spec = day.problem(&self.0).0;
        to_js(&Description {
            options: Options {
                start: &spec.start,
                drift: &day.drift,
                max_step: &day.max_step,
                track: spec.track,
            },
            loads: &day.loads,
            optima: day.optima(costs),
            morning: day.morning(),
            note: Day::note(),
        })
    }

    #[wasm_bindgen(js_name = operatingPoint)]
    pub fn operating_point(&mut self, x: &[f64]) -> Result<JsValue, JsValue> {
        to_js(&self.0.operating_point(x)?)
    }

    pub fn diagram(&self) -> Result<JsValue, JsValue> {
        to_js(&self.0.diagram())
    }

    #[wasm_bindgen(js_name = fileAt)]
    pub fn file_at(&mut self, x: &[f64]) -> Result<Option<String>, JsValue> {
        Ok(self.0.file_at(x)?)
    }

    pub fn file(&self) -> Option<String> {
        self.0.file().map(str::to_owned)
    }
}

#[wasm_bindgen(js_name = drawSeries)]
pub fn draw_series(
    element: HtmlCanvasElement,
    values: &[f64],
    mishaps: &[usize],
    view: JsValue,
) -> Result<(), JsValue> {
    #[derive(Deserialize)]
    #[serde(rename_all = "camelCase")]
    struct View {
        title: String,
        optima: Vec<f64>,
        across: (String, f64),
        shown: usize,
        has_limit: bool,
        size: [f64; 2],
        pixel_ratio: f64,
        dark: bool,
    }
    let View { title, optima, across, shown, has_limit, size, pixel_ratio, dark } = from_js(view)?;
    let series = Series {
        title: &title,
        optima: &optima,
        across: (&across.0, across.1),
        values,
        mishaps,
        shown,
        has_limit,
    };
    paint(&series.draw(size, dark), element, size, pixel_ratio)
}
