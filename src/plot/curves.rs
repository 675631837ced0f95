//! Convergence curves.

use super::drawing::{Anchor, Range, Scale};
use super::sheet::Sheet;
use super::stage::Stage;
use super::timeline::Timeline;
use super::trace::{Trace, spread};
use crate::problem::wording::rounded;

type Value<'a> = &'a dyn Fn(&Trace, usize) -> f64;

pub fn objective(stage: &Stage, sheet: &mut Sheet) {
    let sign = stage.transform.spec.sense.sign();
    if stage.view.gap {
        gap(stage, sheet);
    } else if stage.is_comparison() {
        plain(stage, sheet, "Best safe objective", &|trace, id| sign * trace.best[id]);
    } else {
        plain(stage, sheet, "Objective", &|trace, id| trace.entries[id].objective);
    }
}

fn plain(stage: &Stage, sheet: &mut Sheet, title: &str, value: Value) {
    let timeline =
        Timeline::new(stage, Range::of(values(stage, value)).padded(0.07), Scale::Linear);
    timeline.axes.grid(&mut sheet.figure, stage.palette);
    finish(stage, sheet, &timeline, title, value, value);
}

/// How far each run's best safe value is from the best of all runs. The true optimum is unknown.
fn gap(stage: &Stage, sheet: &mut Sheet) {
    let ends = stage.runs().filter_map(|run| run.trace().best.last().copied());
    let best = ends.fold(f64::NAN, f64::min);
    let gap = |trace: &Trace, id: usize| trace.best[id] - best;
    let decades = Range::of(values(stage, &gap).map(libm::log10));
    // A gap of 0 is drawn at the bottom.
    let low = (decades.low - 0.3).clamp(decades.high - 16.0, decades.high - 2.0);
    let timeline = Timeline::new(stage, Range { low, ..decades }.padded(0.05), Scale::Log);
    timeline.axes.grid(&mut sheet.figure, stage.palette);
    let height = |trace: &Trace, id: usize| libm::log10(gap(trace, id)).clamp(low, f64::MAX);
    finish(stage, sheet, &timeline, "Gap to the best value found", &height, &gap);
}

pub fn tightest_constraint(stage: &Stage, sheet: &mut Sheet) {
    let value = |trace: &Trace, id: usize| trace.entries[id].tightest.map_or(f64::NAN, |t| t.1);
    let range = Range::of(values(stage, &value).chain([0.0]));
    let range = Range { high: range.high.max(0.18 * range.length()), ..range };
    let timeline = Timeline::new(stage, range.padded(0.07), Scale::Linear);
    let (axes, palette, figure) = (&timeline.axes, stage.palette, &mut sheet.figure);
    axes.band(figure, axes.x, Range { low: 0.0, ..axes.y }, palette.unsafe_area);
    axes.grid(figure, palette);
    axes.horizontal(figure, 0.0, palette.wall, 1.25);
    figure.text("unsafe", [axes.right() - 8.0, axes.top + 10.0], Anchor::Right, palette.wall);
    finish(stage, sheet, &timeline, "Tightest constraint", &value, &value);
}

fn values<'a>(stage: &'a Stage, value: Value<'a>) -> impl Iterator<Item = f64> {
    stage.runs().flat_map(move |run| {
        let trace = run.trace();
        let violations = spread(trace.violations.len()).map(|k| trace.violations[k]);
        spread(trace.entries.len()).chain(violations).map(move |id| value(trace, id))
    })
}

/// Draws the curves at `height`, and describes them by `value`.
fn finish(
    stage: &Stage,
    sheet: &mut Sheet,
    timeline: &Timeline,
    title: &str,
    height: Value,
    value: Value,
) {
    timeline.frame(&mut sheet.figure, title);
    timeline.curves(sheet, height);
    sheet.description = format!("{title} against {}.", timeline.unit());
    for now in stage.moments.iter().filter(|now| !now.entries.is_empty()) {
        let [first, last] = [0, now.entries.len() - 1].map(|id| rounded(value(now.trace, id)));
        sheet.description += &format!(" {}: from {first} to {last}.", now.trace.look.label);
    }
}
