//! The variables of the run in focus, over its course.

use super::drawing::{Anchor, Point, Range, Scale, shortened, text_width};
use super::sheet::Sheet;
use super::stage::Stage;
use super::timeline::Timeline;
use super::trace::Moment;
use crate::problem::SortByValue;

const MOST_LINES: usize = 40;
const MOST_POINTS: usize = 300;
const LINE_HEIGHT: f64 = 13.0;

pub fn draw(stage: &Stage, sheet: &mut Sheet) {
    let (now, palette, problem) = (stage.focus().now, stage.palette, &stage.transform.spec);
    let trace = now.trace;
    let extent = |j: usize| trace.extents[j][0];
    let mut shown = stage.transform.free.clone();
    shown.sort_by_value(|&j| -extent(j).length());
    shown.truncate(MOST_LINES);
    let mut named = shown[..shown.len().min(palette.series.len())].to_vec();
    named.sort_by_value(|&j| j as f64);
    let name = |j: usize| shortened(&problem.variable_label(j), 90.0);

    let values = Range::of(shown.iter().flat_map(|&j| [extent(j).low, extent(j).high]));
    let mut timeline = Timeline::new(stage, values.padded(0.06), Scale::Linear);
    let margin = named.iter().map(|&j| text_width(&name(j))).fold(0.0, f64::max);
    timeline.axes.width = (timeline.axes.width - margin).max(20.0);
    let axes = timeline.axes;
    axes.grid(&mut sheet.figure, palette);
    timeline.cursor(&mut sheet.figure);

    let colour = |j: usize| named.binary_search(&j).ok().map(|k| palette.series[k]);
    for &j in shown.iter().rev() {
        let point = |id: usize| [timeline.x(trace, id), trace.entries[id].x[j]];
        let (ink, width) = colour(j).map_or((palette.muted.faded(0.45), 1.0), |ink| (ink, 1.75));
        for (moment, ink) in [(trace.whole(), ink.faded(0.15)), (now, ink)] {
            axes.line(
                &mut sheet.figure,
                &iterates(moment).map(point).collect::<Vec<_>>(),
                ink,
                width,
            );
        }
        for id in iterates(now) {
            let row = || vec![(problem.variable_label(j), trace.entries[id].x[j])];
            sheet.offer(axes.pixel(point(id)), || (stage.focus().about(id).0, row()));
        }
    }

    let last = trace.whole().path().next_back().map_or(&problem.start, |entry| &entry.x);
    let end = trace.iterates.last().map_or(axes.x.high, |&id| timeline.x(trace, id));
    let mut labels: Vec<(usize, Point)> =
        named.iter().map(|&j| (j, axes.pixel([end, last[j]]))).collect();
    labels.sort_by_value(|label| label.1[1]);
    let mut floor = axes.top - LINE_HEIGHT;
    for (k, &(j, [x, y])) in labels.iter().enumerate() {
        let room_below = LINE_HEIGHT * (labels.len() - 1 - k) as f64;
        floor = y.min(axes.bottom() - room_below).max(floor + LINE_HEIGHT);
        sheet.figure.text(
            name(j),
            [if x < axes.right() - margin - 12.0 { x } else { axes.right() } + 6.0, floor],
            Anchor::Left,
            colour(j).unwrap_or(palette.ink),
        );
    }
    let title = match stage.transform.free.len() {
        count if count > shown.len() => format!("The {} variables that move most", shown.len()),
        _ => "Variables".to_owned(),
    };
    timeline.frame(&mut sheet.figure, &stage.titled(&title));
    sheet.description = format!("{title} against {}. {}", timeline.unit(), stage.tell_of(&named));
}

fn iterates(moment: Moment<'_>) -> impl Iterator<Item = usize> {
    let stride = moment.trace.iterates.len() / MOST_POINTS + 1;
    moment.iterates.iter().step_by(stride).chain(moment.iterates.last()).copied()
}
