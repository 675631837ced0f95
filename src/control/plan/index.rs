//! The observability index: how many past samples of an output tell its future.

use serde::Serialize;

use super::page::Page;
use crate::control::{Error, ErrorKind, Record};

pub const LONGEST_PAST: usize = 30;

/// What the record says of one length of the past, for one output.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
#[non_exhaustive]
pub struct PastTrial {
    pub past: usize,
    /// The smallest singular value of the data matrix.
    pub singular_value: f64,
    /// The thesis's Algorithm 1 takes the last past whose singular value is above this.
    pub threshold: f64,
    /// The index is the last past at which this is below 1.
    pub noise_share: f64,
}

impl PastTrial {
    fn of(page: &Page, noise_bound: f64) -> Result<Self, Error> {
        Ok(Self {
            past: page.past,
            singular_value: page.smallest_singular_value()?,
            threshold: page.pieces() as f64 * noise_bound,
            noise_share: page.noise_share(noise_bound),
        })
    }
}

/// Tries pasts of 1, 2, … up to the first that noise can account for. Where it stops short of
/// that, the error says why.
pub fn trials(
    record: &Record,
    output: usize,
    horizon: usize,
    noise_bound: f64,
) -> (Vec<PastTrial>, Result<(), Error>) {
    let mut trials = Vec::new();
    for past in 1..=LONGEST_PAST + 1 {
        match Page::new(record, output, past, horizon)
            .and_then(|page| PastTrial::of(&page, noise_bound))
        {
            Ok(trial) => trials.push(trial),
            Err(error) => return (trials, Err(error)),
        }
        if trials[past - 1].noise_share >= 1.0 {
            return (trials, Ok(()));
        }
    }
    let message = format!(
        "No past of up to {LONGEST_PAST} samples explains {} within the noise bound. Raise the \
         bound. If it is right, the plant is not linear, or something that is not recorded drives it.",
        record.outputs.names[output]
    );
    (trials, Err(Error::new(ErrorKind::Contradicted, message)))
}
