use serde::{Deserialize, Serialize};

/// What the safety of a run's samples rests on.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Guarantee {
    /// Nothing: any sample may violate a constraint.
    None,
    /// Accepted iterates are safe; trial points may not be.
    IteratesOnly,
    /// Constants guessed from the samples. This is no proof.
    Estimated,
    /// Like `GivenConstants`, up to the accepted risk that noise misleads.
    Probable,
    /// Every sample is safe if the constants that were given are true.
    GivenConstants,
    /// Every sample is safe, by constants proved from the formulas.
    Certified,
}

impl Guarantee {
    /// A violation then shows that the grounds were wrong.
    pub(crate) fn covers_every_sample(self) -> bool {
        self >= Self::Estimated
    }
}

/// Where a function's constants come from, weakest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Source {
    /// Guessed from the samples, or given and then found too small.
    Estimated,
    Given,
    /// Proved from the formulas, near the latest iterate.
    Proved,
}
