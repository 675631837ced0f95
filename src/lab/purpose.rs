//! What a suggested trial is for.

use serde::Serialize;

use super::Lab;
use crate::method::Errand;
use crate::session::Intent;

/// `auto` measures a noisy start so often. It stops at three if they all agree.
const NOISE_READINGS: usize = 5;
/// A probe is about the settings that it moves by this share of the most, measured in ranges.
const NOTABLE_MOVE: f64 = 0.5;

#[derive(Clone, Debug, Serialize)]
#[serde(rename_all = "camelCase", tag = "kind")]
pub enum Purpose {
    Start,
    Noise {
        reading: usize,
        of: usize,
    },
    /// The start is so near a limit that noise leaves it in doubt.
    StartMargin,
    Learn {
        settings: Vec<usize>,
    },
    Step,
    Repeat,
    Confirm,
    Recheck,
    Drift,
    Retreat,
    Stop,
}

impl Lab {
    pub(super) fn purpose(&self, x: &[f64]) -> Purpose {
        let (outlook, reading) = (self.session.outlook(), self.samples() + 1);
        let is_start = x == self.session.spec().start;
        if is_start && self.is_measuring_noise() {
            return Purpose::Noise { reading, of: NOISE_READINGS };
        }
        match outlook.intent() {
            Intent::Start => Purpose::Start,
            Intent::Recheck => Purpose::Recheck,
            Intent::Stop => Purpose::Stop,
            Intent::Errand(Errand::Confirm) => Purpose::Confirm,
            Intent::Errand(Errand::CheckDrift) => Purpose::Drift,
            Intent::Errand(Errand::Retreat) => Purpose::Retreat,
            _ if is_start && !outlook.has_model() => Purpose::StartMargin,
            _ if self.entries.iter().any(|entry| entry.x == x) => Purpose::Repeat,
            Intent::Step => Purpose::Step,
            Intent::Probe(centre) => {
                let share = |j: usize| (x[j] - centre[j]).abs() / self.dials.range(j);
                let free = || self.session.transform().free.iter().copied();
                let most = free().map(share).fold(0.0, f64::max);
                Purpose::Learn {
                    settings: free().filter(|&j| share(j) >= NOTABLE_MOVE * most).collect(),
                }
            }
        }
    }

    pub(super) fn is_measuring_noise(&self) -> bool {
        let lacks_noise =
            |f: &crate::spec::Function| self.setup.quantities[f.quantity].noise.is_none();
        let mut samples = self.entries.iter().filter(|entry| entry.sample.is_some());
        self.samples() < NOISE_READINGS
            && self.functions.iter().any(lacks_noise)
            && samples.all(|entry| entry.x == self.session.spec().start)
    }

    /// Once the noise of one quantity is given, the session takes the others to have none. So the
    /// lab itself has the start repeated.
    pub(super) fn wants_repeat(&self) -> bool {
        let is_stated = self.session.state().is_some_and(|state| state.noise.is_stated);
        is_stated && self.session.ending().is_none() && self.is_measuring_noise()
    }
}
