//! safestep's own method: one engine that differences exact values, and one that regresses all
//! others. docs/algorithm.md states both. The page's compact module has only the first.

mod exact;
#[cfg(not(compact))]
mod hand_over;
#[cfg(not(compact))]
mod noisy;

use serde::{Deserialize, Serialize};

use exact::Exact;

use super::{Context, Info, Method, Next, Setting, Settings, Stop, Substitutes};
use crate::history::Observation;
use crate::problem::{Error, Sample, Vector};
use crate::safety::bound::Bound;
use crate::safety::{Guarantee, State};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Auto {
    caution: f64,
    engine: Engine,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Engine {
    #[cfg(not(compact))]
    Noisy(Box<noisy::Noisy>),
    /// Its turns are quick to replay. Serde numbers variants rightly only if skipped ones are last.
    #[serde(skip)]
    Exact(Box<Exact>),
}

/// Runs the same expression on whichever engine is at work.
macro_rules! on_engine {
    ($engine:expr, $name:ident => $call:expr) => {
        match $engine {
            Engine::Exact($name) => $call,
            #[cfg(not(compact))]
            Engine::Noisy($name) => $call,
        }
    };
}

impl Method for Auto {
    const INFO: Info = Info {
        name: "auto",
        title: "Auto",
        summary: "Heads for the optimum of a quadratic model, as far as the way can be shown safe.",
        needs: &[],
        first_order: true,
        promise: "Every sample is safe, given formulas or true bounds on slope and curvature. \
                  Otherwise it estimates those bounds, which is no proof.",
        guarantee: Guarantee::GivenConstants,
        settings: &[
            Setting::within("caution", "c", 1.0, [0.1, 1e3], "Wariness about estimated constants"),
            Setting::within("tolerance", "ε", 1e-5, [1e-12, 0.1], "Relative KKT tolerance"),
        ],
    };

    fn new(settings: &Settings, state: &State) -> Result<Self, Error> {
        let (caution, tolerance) = (settings.number("caution"), settings.number("tolerance"));
        #[cfg(not(compact))]
        if state.is_uncertain() || state.dials.are_present() {
            let engine = noisy::Noisy::new(caution, &state.iterate, state)?;
            return Ok(Self { caution, engine: Engine::Noisy(Box::new(engine)) });
        }
        Ok(Self { caution, engine: Engine::Exact(Box::new(Exact::new(caution, tolerance, state))) })
    }

    fn begin(&mut self, context: &mut Context) -> Next {
        self.hand_over_if_due(false, context);
        if context.noise.is_present() && matches!(self.engine, Engine::Exact(_)) {
            return Err(Stop::Stalled("The readings are noisy, and the problem is too large for auto to fit them. Give \"noise\", and use lb-sgd.".into()));
        }
        on_engine!(&mut self.engine, engine => engine.begin(context))
    }

    fn advance(&mut self, measured: Vec<Sample>, context: &mut Context) -> Next {
        self.hand_over_if_due(true, context);
        on_engine!(&mut self.engine, engine => engine.advance(measured, context))
    }

    fn substitutes(&self) -> Substitutes {
        // A ray's bounds hold only for the very points asked for.
        if matches!(self.engine, Engine::Exact(_)) { Substitutes::None } else { Substitutes::Any }
    }

    fn can_rest_on_limits(&self) -> bool {
        !matches!(self.engine, Engine::Exact(_))
    }

    fn observe(&mut self, observation: &Observation, context: &mut Context) {
        on_engine!(&mut self.engine, engine => engine.observe(observation, context));
        self.hand_over_if_due(false, context);
    }

    fn bound_at<'a>(&'a self, x: &Vector, state: &'a State) -> Bound<'a> {
        on_engine!(&self.engine, engine => engine.bound_at(x, state))
    }

    #[cfg(not(compact))]
    fn surface<'a>(&'a self, state: &'a State) -> Option<Box<dyn super::Surface + 'a>> {
        let Engine::Noisy(engine) = &self.engine else { return None };
        Some(Box::new(engine.fitted(state)?))
    }
}

impl Auto {
    pub fn can_be_saved(&self) -> bool {
        !matches!(self.engine, Engine::Exact(_))
    }

    /// Whether the problem is small enough for the engine that allows for noise and drift.
    #[cfg(not(compact))]
    pub fn can_fit(state: &State) -> bool {
        noisy::Noisy::can_fit(state)
    }

    #[cfg(compact)]
    pub fn can_fit(_: &State) -> bool {
        false
    }

    #[cfg(compact)]
    fn hand_over_if_due(&mut self, _: bool, _: &mut Context) {}

    #[cfg(not(compact))]
    fn hand_over_if_due(&mut self, after_batch: bool, context: &mut Context) {
        if matches!(self.engine, Engine::Exact(_))
            && let Some(engine) = hand_over::if_due(self.caution, after_batch, context)
        {
            self.engine = Engine::Noisy(Box::new(engine));
        }
    }
}
