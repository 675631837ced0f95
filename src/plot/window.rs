//! Which part of the variables' space the map shows.

use super::drawing::{Axes, Point, Range};
use super::stage::Stage;
use super::view::Zoom;

/// The range of a variable that is to be shown, for a problem with no other.
pub fn line(stage: &Stage, variable: usize) -> Range {
    let around = |centre: f64, span: f64| Range::of([centre]).with_length(usable(span, centre));
    let whole = extent(stage, variable).padded(0.3);
    match stage.view.zoom {
        _ if stage.view.follow => {
            let span = whole.length() * share_to_follow(stage, &[(variable, whole.length())]);
            around(origin(stage)[variable], span)
        }
        Some(Zoom { centre, span }) => around(centre[0], span[0]),
        None => whole,
    }
}

/// Axes for two variables, and the zoom that they amount to.
pub fn plane(stage: &Stage, variables: [usize; 2]) -> (Axes, Zoom) {
    let zoom = match stage.view.zoom {
        _ if stage.view.follow => {
            let Zoom { span, .. } = framing(stage, variables);
            let share = share_to_follow(stage, &[0, 1].map(|k| (variables[k], span[k])));
            let origin = origin(stage);
            Zoom { centre: variables.map(|j| origin[j]), span: span.map(|span| share * span) }
        }
        Some(zoom) => zoom,
        None => framing(stage, variables),
    };
    let spans = [0, 1].map(|k| usable(zoom.span[k], zoom.centre[k]));
    let widening = (spans[0] / zoom.span[0]).max(spans[1] / zoom.span[1]);
    // Both widen alike, so that balls stay round.
    let span = [0, 1].map(|k| usable(widening * zoom.span[k], zoom.centre[k]));
    let [x, y] = [0, 1].map(|k| Range::of([zoom.centre[k]]).with_length(span[k]));
    let axes = Axes::new(stage.size, x, y).with_room_for_labels();
    (Axes { x: x.with_length(span[0] * axes.width / axes.height), ..axes }, Zoom { span, ..zoom })
}

/// The point from which the run in focus is reasoning.
pub fn origin(stage: &Stage) -> Vec<f64> {
    let sketch = stage.focus().now.sketch;
    sketch.map_or_else(|| stage.current().to_vec(), |sketch| stage.transform.expand(&sketch.origin))
}

/// No shorter than rounding allows to draw.
fn usable(span: f64, centre: f64) -> f64 {
    span.max(1e-12 * centre.abs()).clamp(1e-100, 1e150)
}

/// Holds every safe sample, and the unsafe ones that are not far off.
fn extent(stage: &Stage, j: usize) -> Range {
    let start = Range::of([stage.transform.spec.start[j]]);
    let [safe, all] = [0, 1]
        .map(|kind| stage.runs().map(|run| run.trace().extents[j][kind]).fold(start, Range::union));
    let near = safe.padded(0.4);
    Range { low: all.low.max(near.low), high: all.high.min(near.high) }
}

/// The scales are equal, so that balls look round, unless the two are plainly in different units.
fn framing(stage: &Stage, variables: [usize; 2]) -> Zoom {
    let [x, y] = variables.map(|j| extent(stage, j));
    let axes = Axes::new(stage.size, x, y);
    let spans =
        |x: Range, y: Range| -> Point { [x.length() * axes.height / axes.width, y.length()] };
    let magnitude = |range: Range| range.length().max(0.1 * range.middle().abs());
    let (small, large) = (magnitude(x).min(magnitude(y)), magnitude(x).max(magnitude(y)));
    let ([across, up], padded) = (spans(x, y), spans(x.padded(0.25), y.padded(0.25)));
    let span = match across.max(up) {
        _ if small > 0.0 && large > 30.0 * small => padded,
        0.0 => [padded[0].max(padded[1]); 2],
        span => [1.5 * span.max(1e-6 * large); 2],
    };
    Zoom { centre: [x.middle(), y.middle()], span }
}

/// The share of each variable's whole span that holds the steps around the current one.
fn share_to_follow(stage: &Stage, spans: &[(usize, f64)]) -> f64 {
    let (now, origin) = (stage.focus().now, origin(stage));
    let (trace, reached) = (now.trace, now.iterates.len());
    let near = trace.iterates.iter().take(reached + 1).skip(reached.saturating_sub(3));
    let shares = near.flat_map(|&id| {
        let origin = &origin;
        spans.iter().map(move |&(j, span)| (trace.entries[id].x[j] - origin[j]).abs() / span)
    });
    match shares.fold(0.0, f64::max) {
        0.0 => 1.0,
        farthest => (5.0 * farthest).min(1.0),
    }
}
