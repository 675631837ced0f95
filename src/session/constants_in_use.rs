use serde::Serialize;

use crate::method::kit::{Context, Source};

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
    pub(super) fn of(i: usize, context: &Context) -> Self {
        let known = |value: f64| value.is_finite().then_some(value);
        Self {
            lipschitz: known(context.constants.lipschitz[i]),
            smoothness: known(context.constants.smoothness_or_estimate(i)),
            source: context.source(i),
        }
    }
}
