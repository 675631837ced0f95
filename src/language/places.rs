use serde::Serialize;

use crate::problem::Span;

/// The parts of the text that an editor may rewrite.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Places {
    /// Each variable's start, unless other variables share it.
    pub starts: Vec<Option<Span>>,
    /// This and the next two: the values after the keyword.
    pub lipschitz: Option<Span>,
    pub smoothness: Option<Span>,
    pub noise: Option<Span>,
}
