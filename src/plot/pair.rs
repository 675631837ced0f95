//! Two runs on the same map, side by side.

use super::drawing::{Anchor, Point};
use super::map::{self, Landscape};
use super::sheet::Sheet;
use super::stage::Stage;
use super::trace::Moment;
use super::view::View;

/// Room above each map for the name of its method, in pixels.
const TITLE: f64 = 12.0;

/// One above the other, if the picture is taller than it is wide. The first can be zoomed.
pub fn draw(stage: &Stage, variables: [usize; 2], kept: &mut Option<Landscape>, sheet: &mut Sheet) {
    let across = usize::from(stage.size[1] > stage.size[0]);
    let mut size = stage.size;
    size[across] = (size[across] / 2.0).floor();
    // Both maps frame both runs.
    let (_, zoom) = super::window::plane(&Stage { size, ..stage.clone() }, variables);
    let view = View { zoom: Some(zoom), follow: false, focus: 0, ..stage.view.clone() };
    for (k, &now) in stage.moments.iter().enumerate().take(2) {
        let mut corner: Point = [0.0; 2];
        corner[across] = k as f64 * size[across];
        // Only the run in focus shows its reasoning, as the legend does.
        let now = Moment { sketch: now.sketch.filter(|_| k == stage.view.focus), ..now };
        let own = Stage { moments: vec![now], view: &view, size, ..stage.clone() };
        let pointer = sheet.pointer.map(|[x, y]| [x - corner[0], y - corner[1]]);
        let mut half = Sheet { pointer, ..Sheet::default() };
        map::draw_plainly(&own, variables, kept, &mut half);
        if let Some((axes, _)) = half.place {
            let at = [axes.left + axes.width / 2.0, axes.top - TITLE];
            half.figure.text(&now.trace.look.label, at, Anchor::Centre, stage.palette.ink);
        }
        sheet.figure.insert(
            kept.as_ref().map(|landscape| landscape.figure.clone()).unwrap_or_default(),
            corner,
        );
        sheet.figure.insert(half.figure, corner);
        sheet.place = sheet.place.or(half.place);
        sheet.description += &format!("{} ", half.description);
        if let Some(mut hint) = half.hint {
            hint.pixel = [0, 1].map(|k| hint.pixel[k] + corner[k]);
            sheet.hint = Some(hint);
        }
    }
}
