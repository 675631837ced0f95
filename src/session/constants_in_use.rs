use serde::Serialize;

use crate::safety::{Source, State};

/// L and M of one function as the method last used them. Proved and estimated ones hold only near
/// the last iterate.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct ConstantsInUse {
    pub lipschitz: Option<f64>,
    pub smoothness: Option<f64>,
    pub source: Source,
}

impl ConstantsInUse {
    pub(super) fn of_all(state: &State) -> Vec<Self> {
        let known = |value: f64| value.is_finite().then_some(value);
        let of = |i: usize| Self {
            lipschitz: known(state.constants.lipschitz[i]),
            smoothness: known(state.constants.smoothness_or_estimate(i)),
            source: state.source(i),
        };
        state.transform.measured(0..state.iterate.f.len()).map(of).collect()
    }
}
