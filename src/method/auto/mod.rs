//! safestep's own method: one engine that differences exact values, and one that regresses all
//! others. docs/algorithm.md states both.

mod exact;
#[cfg(not(compact))]
mod noisy;

use exact::Exact;
#[cfg(not(compact))]
use noisy::Noisy;

use super::{Context, Info, Method, Next, Setting, Settings, Substitutes};
use crate::history::Observation;
use crate::problem::{Error, Sample, Vector};
use crate::safety::{Guarantee, State};

#[derive(Clone, Debug)]
pub enum Auto {
    Exact(Box<Exact>),
    #[cfg(not(compact))]
    Noisy(Box<Noisy>),
}

impl Method for Auto {
    const INFO: Info = Info {
        name: "auto",
        title: "Auto",
        summary: "Heads for the optimum of a quadratic model, as far as the way can be shown safe.",
        needs: &[],
        first_order: true,
        promise: "Every sample is safe if L and M are true or proved. Otherwise it estimates them, \
                  which is no proof.",
        guarantee: Guarantee::GivenConstants,
        settings: &[
            Setting::within("caution", "c", 1.0, [0.1, 1e3], "Wariness about estimated constants"),
            Setting::within("tolerance", "ε", 1e-5, [1e-12, 0.1], "Relative KKT tolerance"),
        ],
    };

    fn new(settings: &Settings, state: &State) -> Result<Self, Error> {
        let noisy = || Noisy::new(settings.number("caution"), state);
        let is_imprecise = state.displaced >= 3 && noisy().is_ok();
        if state.noise.is_present() || state.dials.are_present() || is_imprecise {
            Ok(Self::Noisy(Box::new(noisy()?)))
        } else {
            Ok(Self::Exact(Box::new(Exact::new(
                settings.number("caution"),
                settings.number("tolerance"),
                state,
            ))))
        }
    }

    fn begin(&mut self, context: &mut Context) -> Next {
        match self {
            Self::Exact(method) => method.begin(context),
            Self::Noisy(method) => method.decide(context),
        }
    }

    fn advance(&mut self, measured: Vec<Sample>, context: &mut Context) -> Next {
        match self {
            Self::Exact(method) => method.advance(measured, context),
            Self::Noisy(method) => method.advance(context),
        }
    }

    fn substitutes(&self) -> Substitutes {
        match self {
            Self::Exact(_) => Substitutes::None,
            Self::Noisy(_) => Substitutes::Any,
        }
    }

    fn observe(&mut self, observation: &Observation, context: &mut Context) {
        match self {
            Self::Exact(method) => method.observe(observation, context),
            Self::Noisy(method) => method.observe(observation, context),
        }
    }

    fn ranges_at(&self, x: &Vector, state: &State) -> Vec<[f64; 2]> {
        match self {
            Self::Exact(_) => state.ranges_at(x),
            Self::Noisy(method) => method.ranges_at(x, state),
        }
    }
}
