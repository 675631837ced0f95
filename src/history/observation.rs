use serde::{Deserialize, Serialize};

use crate::problem::{Sample, Vector};

/// One reading of all functions, and how it came to be taken.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Observation {
    pub sample: Sample,
    pub origin: Origin,
    pub role: Role,
    /// Whoever told it thinks that it may be mistaken.
    pub is_suspect: bool,
}

/// The requests of a run are numbered from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct RequestId(pub usize);

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Origin {
    /// At the point that this request asked for, in its turn.
    Asked(RequestId),
    /// At a point that was asked for, but no longer is: the plan has changed, or the run has ended.
    /// There is no number if another release did the asking.
    Withdrawn(Option<RequestId>),
    /// Applied in place of the point `asked`, or after the end in place of none.
    Displaced { asked: Option<Vector> },
    /// Measured outside this run.
    Earlier,
}

impl Origin {
    /// It counts against the budget.
    pub fn is_sample(&self) -> bool {
        *self != Self::Earlier
    }

    /// The run chose the point, so its guarantee covers it.
    pub fn was_asked(&self) -> bool {
        matches!(self, Self::Asked(_) | Self::Withdrawn(_))
    }
}

/// Why a point was measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Role {
    /// To learn about the neighbourhood of the iterate.
    Probe,
    /// As a candidate for the next iterate.
    Trial,
}

impl Observation {
    /// The point that it was meant to be taken at, if a method was waiting for it.
    pub fn asked(&self) -> Option<&Vector> {
        match &self.origin {
            Origin::Asked(_) => Some(&self.sample.x),
            Origin::Displaced { asked } => asked.as_ref(),
            Origin::Withdrawn(_) | Origin::Earlier => None,
        }
    }
}
