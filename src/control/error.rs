use serde::Serialize;

/// What stands in the way of a plan or a policy.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ErrorKind {
    /// An option or a record has the wrong shape, or a value out of range.
    Invalid,
    /// The record, or the recent samples, have too few rows.
    TooShort,
    /// The recorded inputs do not vary enough.
    NotExciting,
    /// The noise hides the plant.
    TooNoisy,
    /// The data disprove the noise bound, the past or linearity.
    Contradicted,
    /// The limits cannot be guaranteed.
    Infeasible,
    /// The computation did not come to an answer.
    Numerical,
}

/// A refusal, with its cause and what to change.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
}

impl Error {
    pub(crate) fn new(kind: ErrorKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }

    pub(crate) fn invalid(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Invalid, message)
    }

    pub(crate) fn numerical() -> Self {
        Self::new(
            ErrorKind::Numerical,
            "The computation did not settle. Shorten the horizon, widen the limits, or choose \
             units in which the signals and the weights are nearer to 1.",
        )
    }

    pub(crate) fn risk_with_bound() -> Self {
        Self::invalid(
            "A risk applies only where there is no noise bound. Leave out one of the two.",
        )
    }

    pub(crate) fn followed_by(self, sentence: String) -> Self {
        Self { message: format!("{} {sentence}", self.message), ..self }
    }

    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}
