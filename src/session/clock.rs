//! The time of each reading: the one that is told, or else the number of samples before it.

use serde::{Deserialize, Serialize};

use super::intake::Kind;
use crate::problem::Error;
use crate::spec::Spec;

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub enum Clock {
    /// Before the first sample with a reading.
    #[default]
    Unset,
    Counting,
    /// With the latest time.
    Told(f64),
}

impl Clock {
    /// The time of a reading that comes after so many `samples`, and the clock after it. `told` is
    /// None for a trial that gave no reading.
    pub fn read(
        self,
        told: Option<Option<f64>>,
        kind: Kind,
        samples: usize,
        spec: &Spec,
    ) -> Result<(f64, Self), Error> {
        let Some(time) = told.map(|time| time.filter(|_| spec.is_timed())) else {
            return Ok((self.now(samples), self));
        };
        let fault = match (time, self) {
            (Some(time), _) if !time.is_finite() => "\"time\" must be a finite number, in the unit of \"drift\".".into(),
            (Some(time), _) if kind == Kind::Earlier => return Ok((time, self)),
            (None, _) if kind == Kind::Earlier && spec.drift.has_positive() => {
                "Under \"drift\", an earlier measurement needs its \"time\". If samples are told \
                 without one, the start is at 0 and the sample before it would be at -1."
                    .into()
            }
            (None, _) if kind == Kind::Earlier => return Ok((self.now(samples), self)),
            (None, Self::Unset | Self::Counting) => return Ok((samples as f64, Self::Counting)),
            (None, Self::Told(_)) => "The start was told with a \"time\", so every sample needs one.".into(),
            (Some(_), Self::Counting) => {
                "The start was told without a \"time\", so time is counted in samples. Leave it out.".into()
            }
            (Some(time), Self::Told(latest)) if time < latest => {
                format!("\"time\" is {time}, which is before that of the last sample, {latest}.")
            }
            (Some(time), _) => return Ok((time, Self::Told(time))),
        };
        Err(Error::new(fault))
    }

    fn now(self, samples: usize) -> f64 {
        if let Self::Told(latest) = self { latest } else { samples as f64 }
    }
}
