//! What the run's own bound admits at this step, over all that it has admitted so far.

use super::Map;
use crate::plot::drawing::{Field, Figure};

/// More earlier regions than this add little ground, and would slow the player.
const MOST_DRAWN: usize = 300;

impl Map<'_> {
    pub(super) fn safe_ground(&self, figure: &mut Figure) {
        let (axes, safe) = (&self.axes, self.stage.palette.safe);
        let (present, earlier) = self.stage.regions(self.variables);
        let stride = self.stage.focus().trace().regions.len().div_ceil(MOST_DRAWN).max(1);
        let closed = |outline: &[[f64; 2]]| [outline, &outline[..1]].concat();
        let loops: Vec<_> =
            earlier.iter().step_by(stride).map(|region| closed(&region.outline)).collect();
        // As one polygon, so that overlaps are no darker.
        axes.area(figure, &Field::joined(&loops), safe.faded(0.14));
        if let Some(outline) = present.map(|region| closed(&region.outline)) {
            axes.area(figure, &outline, safe.faded(0.22));
            axes.line(figure, &outline, safe, 1.5);
        }
    }
}
