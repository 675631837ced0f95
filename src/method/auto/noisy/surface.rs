//! The fits behind the latest request, as bounds for the gate and as a picture for the lab.

use std::cell::OnceCell;

use super::Noisy;
use super::features::Features;
use super::fit::Fit;
use super::surrogate::Surrogate;
use crate::method::{Errand, Estimate, Surface};
use crate::problem::Vector;
use crate::safety::State;
use crate::safety::bound::{Bound, UNKNOWN};

pub struct Fitted<'a> {
    engine: &'a Noisy,
    surrogate: Surrogate<'a>,
    wary_objective: OnceCell<Fit>,
}

impl Noisy {
    /// None before the first fit.
    pub fn fitted<'a>(&'a self, state: &'a State) -> Option<Fitted<'a>> {
        let surrogate = || self.surrogate(&self.fits, state);
        (!self.fits.is_empty()).then(|| Fitted {
            engine: self,
            surrogate: surrogate(),
            wary_objective: OnceCell::new(),
        })
    }

    pub fn bound_at<'a>(&'a self, x: &Vector, state: &'a State) -> Bound<'a> {
        let Some(fitted) = self.fitted(state) else { return state.taylor_bound(x, None) };
        let x = x.clone();
        Box::new(move |i, enough| fitted.range(i, &x, enough))
    }
}

impl Surface for Fitted<'_> {
    fn estimate(&self, i: usize, x: &Vector) -> Estimate {
        let (fit, u) = (&self.surrogate.fits[i], self.surrogate.set.step_to(x));
        let at = &mut Features::at(u.as_slice());
        Estimate { mean: fit.mean(at), deviation: fit.deviation(at) }
    }

    fn range(&self, i: usize, x: &Vector, enough: f64) -> [f64; 2] {
        let (engine, state) = (self.engine, self.surrogate.set.state);
        let drift = state.drift.between(i, engine.fitted_for, state.drift.due);
        let admitted = engine.admitted.iter().find(|(point, _)| point == x);
        // A slab program that starts elsewhere may end a little higher than it did then.
        let high = admitted.map_or(f64::INFINITY, |(_, bounds)| bounds[i] + drift);
        let range =
            if high <= enough { UNKNOWN } else { self.surrogate.range(i, x, enough - drift) };
        [(range[0] - drift).min(high), (range[1] + drift).min(high)]
    }

    fn wary_objective(&self, x: &Vector) -> [f64; 2] {
        let Surrogate { set, fits, confidence, proof, .. } = &self.surrogate;
        let [low, high] = self.range(0, x, f64::NEG_INFINITY);
        if proof.covers(0) {
            return [low, high];
        }
        let fit =
            self.wary_objective.get_or_init(|| set.fit(0, fits[0].hyperparameters.inflated()));
        let at = &mut Features::at(set.step_to(x).as_slice());
        let (mean, reach) = (fit.mean(at), confidence * fit.deviation(at));
        [low.min(mean - reach), high.max(mean + reach)]
    }

    fn shuns(&self, x: &Vector) -> bool {
        !self.engine.region.allow(x, &self.surrogate)
    }

    fn errand(&self) -> Option<Errand> {
        self.engine.screening.awaited().map(|_| Errand::Confirm).or(self.engine.errand)
    }
}
