use serde::Serialize;

use super::source::Extent;
use crate::problem::{SortByValue, Span};

/// The parts of the text that an editor may rewrite.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Places<Place = Span> {
    /// Each variable's start, unless other variables share it.
    pub starts: Vec<Option<Place>>,
    /// This and the next two: the values after the keyword.
    pub lipschitz: Option<Place>,
    pub smoothness: Option<Place>,
    pub noise: Option<Place>,
}

impl Default for Places {
    fn default() -> Self {
        Self { starts: Vec::new(), lipschitz: None, smoothness: None, noise: None }
    }
}

impl Places<Extent> {
    /// `locate` is quickest when it is asked in the order of the text.
    pub fn located(&self, mut locate: impl FnMut(Extent) -> Span) -> Places {
        let mut order: Vec<(usize, Extent)> =
            (self.starts.iter().enumerate()).filter_map(|(j, at)| Some((j, (*at)?))).collect();
        order.sort_by_value(|(_, at)| at.start() as f64);
        let mut starts = vec![None; self.starts.len()];
        order.into_iter().for_each(|(j, at)| starts[j] = Some(locate(at)));
        let [lipschitz, smoothness, noise] =
            [self.lipschitz, self.smoothness, self.noise].map(|at| at.map(&mut locate));
        Places { starts, lipschitz, smoothness, noise }
    }
}
