use wasm_bindgen::prelude::*;

use super::formulas::Measured;
use super::setup::Setup;
use super::{from_js, to_js};
use crate::language::Model;
use crate::method;
use crate::problem::{Error, Values};
use crate::session::Simulation;
use crate::spec::{DEFAULT_METHOD, Spec};

/// The compact module has only the exact engine, for a plant that stays as it is and may be moved
/// at will within its bounds. A text `needs_all` if it uses time or may need another start.
fn is_offered(spec: &Spec, needs_all: bool) -> bool {
    let is_inexact = spec.is_noisy() || spec.has_dials();
    let lacks_engine = cfg!(compact) && spec.method == DEFAULT_METHOD && is_inexact;
    let is_plain = !(spec.has_known() || spec.track || spec.drift.has_positive() || needs_all)
        && spec.max_step.0.is_empty()
        && spec.log_scale.0.is_empty();
    method::find(&spec.method).is_ok() && !lacks_engine && (is_plain || !cfg!(compact))
}

/// A run on problem text, which measures its own points.
#[wasm_bindgen]
pub struct TextRun {
    simulation: Simulation,
    latest: Option<(Vec<f64>, Values)>,
    /// How many entries, iterates and sketches `news` has handed out.
    sent: [usize; 3],
}

#[wasm_bindgen]
impl TextRun {
    #[wasm_bindgen(constructor)]
    pub fn new(setup: JsValue, illustrated: bool) -> Result<TextRun, JsValue> {
        let (model, spec) = from_js::<Setup>(setup)?.resolve()?;
        let model = model.ok_or_else(|| Error::new("There is no problem text to run."))?;
        Ok(Self {
            simulation: Simulation::new(model, &spec, illustrated)?,
            latest: None,
            sent: [0; 3],
        })
    }

    /// Whether this module can make the run. A fault outside the text is refused alike by all.
    pub fn offers(setup: JsValue) -> Result<bool, JsValue> {
        Ok(match from_js::<Setup>(setup)?.resolve() {
            Ok((model, spec)) => {
                let needs_all = |model: Model| {
                    let may_move = spec.check().is_ok() && model.may_move_start(&spec);
                    model.is_timed() || may_move
                };
                is_offered(&spec, model.is_some_and(needs_all))
            }
            Err(error) => !cfg!(compact) || error.span().is_none(),
        })
    }

    /// Takes one sample. False once the run has ended.
    pub fn step(&mut self) -> bool {
        self.latest = self.simulation.step();
        self.latest.is_some()
    }

    pub fn latest(&self) -> Result<JsValue, JsValue> {
        to_js(&self.latest.as_ref().map(|(x, values)| Measured::at(Some(x), values)))
    }

    /// What the record has gained since the last call, for `Scene::receive` in another thread.
    pub fn news(&mut self) -> Result<Vec<u8>, JsValue> {
        let piece = self.simulation.record_after(self.sent);
        let counts = [piece.0.len(), piece.1.len(), piece.2.len()];
        self.sent = [0, 1, 2].map(|k| self.sent[k] + counts[k]);
        Ok(postcard::to_allocvec(&piece).map_err(|_| Error::new("The record is too large."))?)
    }

    /// What the bound admits now, for `Scene::receive_region`. Empty if it cannot be drawn.
    pub fn region(&self, plane: JsValue) -> Result<Vec<u8>, JsValue> {
        let region = self.simulation.region(&from_js(plane)?);
        Ok(region.and_then(|region| postcard::to_allocvec(&region).ok()).unwrap_or_default())
    }

    pub fn cancel(&mut self) {
        self.simulation.cancel();
    }

    pub fn report(&self) -> Result<JsValue, JsValue> {
        to_js(&self.simulation.report())
    }
}
