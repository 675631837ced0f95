//! The tightest constraints at the current iterate, by name.

use super::drawing::{Anchor, Axes, Range, Scale, shortened, text_width};
use super::sheet::Sheet;
use super::stage::Stage;
use crate::problem::SortByValue;
use crate::problem::wording::rounded;

const ROW_HEIGHT: f64 = 26.0;
/// Margins smaller than this have no bar.
const LEAST_DECADE: f64 = -12.0;

pub fn draw(stage: &Stage, sheet: &mut Sheet) {
    let (palette, names) = (stage.palette, &stage.transform.spec.constraint_names);
    let margins_at = |x: &[f64]| -> Vec<f64> {
        let values = stage.model.evaluate(x).map(|values| values.constraints);
        values.unwrap_or_default().iter().map(|value| -value).collect()
    };
    let margins = margins_at(stage.current());
    let whole = Axes::new(stage.size, Range::of([]), Range::of([]));
    let mut order: Vec<usize> = (0..margins.len()).collect();
    order.sort_by_value(|&i| margins[i]);
    order.truncate((whole.height / ROW_HEIGHT).max(1.0) as usize);

    // From the ends of the run too, so that the scale holds still while it is played.
    let mut path = stage.focus().trace().whole().path();
    let ends = [path.next(), path.next_back()].into_iter().flatten();
    let all = ends.flat_map(|entry| margins_at(&entry.x)).chain(order.iter().map(|&i| margins[i]));
    let decades = Range::of(all.map(libm::log10));
    let low = (decades.low - 0.5).floor().max(LEAST_DECADE).min(decades.high - 2.0);
    let name = |i: usize| shortened(&names[i], stage.size[0] / 3.0);
    let left =
        order.iter().map(|&i| text_width(&name(i)) + 18.0).fold(whole.left, f64::max).round();
    let axes = Axes {
        left,
        width: (whole.right() - left).max(20.0),
        x: Range { low, high: decades.high + 0.2 * (decades.high - low) },
        scales: [Scale::Log, Scale::Linear],
        ..whole
    };

    let title = format!("The tightest {} of {} constraints", order.len(), margins.len());
    sheet.description = format!("{title}, with their margins:");
    let height = (axes.height / order.len().max(1) as f64).min(1.6 * ROW_HEIGHT);
    for (row, &i) in order.iter().enumerate() {
        let (y, margin) = (axes.top + (row as f64 + 0.5) * height, margins[i]);
        let end = axes.pixel([libm::log10(margin).max(low), 0.0])[0].min(axes.right());
        let (value, figure) = (rounded(margin).replace('-', "−"), &mut sheet.figure);
        let bar = [[left, y - 7.0], [end, y - 7.0], [end, y + 7.0], [left, y + 7.0]];
        figure.area(bar.to_vec(), palette.safe.faded(0.55));
        let ink = if margin >= 0.0 { palette.ink } else { palette.alarm };
        figure.text(name(i), [left - 8.0, y], Anchor::Right, ink);
        let at = [(end + 6.0).min(axes.right() - text_width(&value) - 4.0), y];
        figure.text(&value, at, Anchor::Left, if margin >= 0.0 { palette.muted } else { ink });
        sheet.offer([end, y], || (names[i].clone(), vec![("margin".into(), margin)]));
        sheet.description += &format!(" {} {value};", names[i]);
    }
    axes.frame(&mut sheet.figure, "margin to the limit", &stage.titled(&title), palette);
}
