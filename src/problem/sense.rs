use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Sense {
    #[default]
    Minimize,
    Maximize,
}

impl Sense {
    /// The factor between the objective as written and the one that is minimized.
    pub fn sign(self) -> f64 {
        match self {
            Self::Minimize => 1.0,
            Self::Maximize => -1.0,
        }
    }

    /// What a good step does to the objective as written.
    pub fn verb(self) -> &'static str {
        match self {
            Self::Minimize => "lower",
            Self::Maximize => "raise",
        }
    }
}
