//! The horizontal axis that curves share.

use super::drawing::{Axes, Figure, Range, Scale};
use super::sheet::Sheet;
use super::stage::{Run, Stage};
use super::trace::{Moment, Trace, spread};
use super::view::Against;

/// Where runs differ in length by more than this factor, the axis is logarithmic.
const WIDEST_RATIO: f64 = 8.0;

/// Where a logarithmic axis begins. Browsers tell the time to a tenth of a millisecond at best.
fn least(against: Against) -> f64 {
    if against == Against::Time { 0.1 } else { 1.0 }
}

pub struct Timeline<'a> {
    stage: &'a Stage<'a>,
    pub axes: Axes,
}

impl<'a> Timeline<'a> {
    pub fn new(stage: &'a Stage<'a>, values: Range, scale: Scale) -> Self {
        let against = stage.view.against;
        let ends = stage.runs().map(|run| run.trace().end(against));
        let ends = Range::of(ends.filter(|&end| end > 0.0));
        let least = least(against);
        let usual = if against == Against::Time { Scale::Linear } else { Scale::Whole };
        let (across, x_scale) = if ends.high > (WIDEST_RATIO * ends.low).max(100.0 * least) {
            (Range::of([least, ends.high].map(libm::log10)), Scale::Log)
        } else {
            (Range::of([0.0, ends.high.max(5.0 * least)]), usual)
        };
        let axes = Axes::new(stage.size, across.padded(0.025), values);
        Self { stage, axes: Axes { scales: [x_scale, scale], ..axes }.with_room_for_labels() }
    }

    pub fn x(&self, trace: &Trace, id: usize) -> f64 {
        let position = trace.position(id, self.stage.view.against);
        match self.axes.scales[0] {
            Scale::Log => libm::log10(position.max(least(self.stage.view.against))),
            _ => position,
        }
    }

    /// A run's curve through `value` of each sample.
    pub fn curve(&self, sheet: &mut Sheet, run: Run, value: &dyn Fn(&Trace, usize) -> f64) {
        let (axes, trace) = (&self.axes, run.trace());
        let point = |id: usize| [self.x(trace, id), value(trace, id)];
        let points =
            |moment: Moment| axes.thinned(spread(moment.entries.len()).map(point).collect());
        run.line(&mut sheet.figure, axes, points);
        // Marks closer than their own width would only thicken the line.
        if !self.stage.is_comparison() && 4.0 * trace.entries.len() as f64 <= axes.width {
            run.mark_samples(sheet, |id, _| axes.visible(point(id)));
        } else if sheet.pointer.is_some() {
            for id in spread(run.now.entries.len()) {
                sheet.offer(axes.pixel(point(id)), || run.about(id));
            }
        }
        let last = run.now.entries.len().checked_sub(1);
        if let Some(pixel) = last.and_then(|id| axes.visible(point(id))) {
            sheet.figure.rimmed_dot(pixel, 3.5, run.colour(), self.stage.palette.paper);
        }
    }

    /// Every run's curve, with the unsafe samples on top.
    pub fn curves(&self, sheet: &mut Sheet, value: &dyn Fn(&Trace, usize) -> f64) {
        self.cursor(&mut sheet.figure);
        self.stage.back_to_front().for_each(|run| self.curve(sheet, run, value));
        for run in self.stage.back_to_front() {
            let point = |id: usize| [self.x(run.trace(), id), value(run.trace(), id)];
            run.mark_mishaps(sheet, |id, _| self.axes.visible(point(id)));
        }
    }

    /// A rule at the moment shown, unless that is the end.
    pub fn cursor(&self, figure: &mut Figure) {
        let is_midway = |now: &&Moment| (1..now.trace.entries.len()).contains(&now.entries.len());
        let midway = self.stage.moments.iter().filter(is_midway);
        if let Some(x) = midway.map(|now| self.x(now.trace, now.entries.len() - 1)).reduce(f64::max)
        {
            self.axes.vertical(figure, x, self.stage.palette.muted.faded(0.45), 1.0);
        }
    }

    pub fn frame(&self, figure: &mut Figure, title: &str) {
        self.axes.frame(figure, self.unit(), title, self.stage.palette);
    }

    pub fn unit(&self) -> &'static str {
        match self.stage.view.against {
            Against::Samples => "samples",
            Against::Iterations => "iterations",
            Against::Time => "milliseconds",
        }
    }
}
