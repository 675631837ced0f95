//! What every picture starts from: the problem, and each run at the chosen moment.

use std::borrow::Cow;
use std::collections::BTreeSet;

use super::drawing::{Anchor, Axes, Colour, Figure, Palette, Point, shortened, text_width};
use super::sheet::Sheet;
use super::trace::{Moment, Trace, spread};
use super::view::View;
use crate::history::Role;
use crate::language::Model;
use crate::problem::wording::{counted, rounded};
use crate::session::{Entry, Region};
use crate::transform::Transform;

/// Above axes of fewer pixels, a long count of unsafe samples would run into the title.
const NARROW_AXES: f64 = 360.0;

#[derive(Clone)]
pub struct Stage<'a> {
    /// As it is at `time`, which is 0 for a text that does not use that.
    pub model: Cow<'a, Model>,
    pub time: usize,
    pub transform: &'a Transform,
    /// Never empty.
    pub moments: Vec<Moment<'a>>,
    pub view: &'a View,
    pub size: Point,
    pub palette: &'a Palette,
}

impl Stage<'_> {
    pub fn is_comparison(&self) -> bool {
        self.moments.len() > 1
    }

    pub fn is_drifting(&self) -> bool {
        self.model.is_timed() || self.transform.spec.drift.has_positive()
    }

    pub fn runs(&self) -> impl Iterator<Item = Run<'_>> {
        self.moments.iter().map(|&now| Run { stage: self, now })
    }

    pub fn focus(&self) -> Run<'_> {
        Run { stage: self, now: self.moments[self.view.focus.min(self.moments.len() - 1)] }
    }

    pub fn back_to_front(&self) -> impl Iterator<Item = Run<'_>> {
        self.runs().filter(|run| !run.is_focus()).chain([self.focus()])
    }

    /// The latest iterate of the run in focus.
    pub fn current(&self) -> &[f64] {
        self.focus().now.path().next_back().map_or(&self.transform.spec.start, |entry| &entry.x)
    }

    /// The one or two variables that the map shows.
    pub fn shown_variables(&self) -> Vec<usize> {
        let free = &self.transform.free;
        match self.view.variables {
            Some([i, j]) if i != j && free.contains(&i) && free.contains(&j) => vec![i, j],
            _ if free.is_empty() => vec![0],
            _ => free[..free.len().min(2)].to_vec(),
        }
    }

    /// For the run in focus on this plane: what its bound admits now, and all that it has admitted
    /// and that still holds.
    pub fn regions(&self, plane: [usize; 2]) -> (Option<&Region>, Vec<&Region>) {
        let (now, through) = (self.focus().now, super::window::origin(self));
        let is_in_plane = |region: &&Region| {
            let mut hidden = (0..through.len()).filter(|j| !plane.contains(j));
            now.trace.plane == plane && hidden.all(|j| region.origin[j] == through[j])
        };
        let so_far =
            now.trace.regions.iter().take_while(|region| region.samples <= now.entries.len());
        let mut regions: Vec<&Region> = so_far.filter(is_in_plane).collect();
        let latest = regions.last().copied();
        // Under drift a bound holds for the next sample alone.
        if self.is_drifting() {
            regions.clear();
            return (latest.filter(|region| region.samples == now.entries.len()), regions);
        }
        (latest, regions)
    }

    /// The title of a picture that shows only the run in focus.
    pub fn titled(&self, title: &str) -> String {
        let label = &self.focus().trace().look.label;
        if self.is_comparison() { format!("{title}: {label}") } else { title.to_owned() }
    }

    /// Says above the axes how many samples were unsafe, since some may be out of view.
    pub fn count_unsafe(&self, figure: &mut Figure, axes: &Axes) {
        let offenders: Vec<_> =
            self.moments.iter().filter(|now| !now.violations.is_empty()).collect();
        let count: usize = offenders.iter().map(|now| now.violations.len()).sum();
        let is_narrow = axes.width < NARROW_AXES;
        let count =
            if is_narrow { format!("{count} unsafe") } else { counted(count, "unsafe sample") };
        let text = match offenders[..] {
            [] => return,
            _ if !self.is_comparison() => count,
            [only] => format!("{}: {count}", shortened(&only.trace.look.label, axes.width / 3.0)),
            _ => format!("{count} in {} of the runs", offenders.len()),
        };
        let (left, y) = (axes.right() - text_width(&text), axes.top - 12.0);
        figure.cross([left - 10.0, y], 4.0, self.palette.alarm, self.palette.paper);
        figure.text(text, [left, y], Anchor::Left, self.palette.alarm);
    }

    /// A sentence on where the run in focus stands.
    pub fn tell_of(&self, variables: &[usize]) -> String {
        let (now, problem) = (self.focus().now, &self.transform.spec);
        let value =
            |&j: &usize| format!("{} = {}", problem.variable_label(j), rounded(self.current()[j]));
        let values = variables.iter().map(value).collect::<Vec<_>>().join(", ");
        let (samples, violations) = (counted(now.entries.len(), "sample"), now.violations.len());
        format!("After {samples}, {violations} unsafe, {} is at {values}.", now.trace.look.label)
    }
}

/// One run on the stage.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    stage: &'a Stage<'a>,
    pub now: Moment<'a>,
}

impl<'a> Run<'a> {
    pub fn trace(self) -> &'a Trace {
        self.now.trace
    }

    pub fn is_focus(self) -> bool {
        std::ptr::eq(self.trace(), self.stage.focus().trace())
    }

    pub fn colour(self) -> Colour {
        let series = &self.stage.palette.series;
        series[self.trace().look.colour % series.len()]
    }

    pub fn probe_colour(self) -> Colour {
        if self.stage.is_comparison() {
            self.colour().faded(0.45)
        } else {
            self.stage.palette.probe
        }
    }

    /// A line through pixels, in the run's colour and dashes.
    pub fn stroke(self, figure: &mut Figure, pixels: Vec<Point>, alpha: f64) {
        let is_stressed = self.stage.is_comparison() && self.is_focus();
        let (colour, width) = (self.colour().faded(alpha), if is_stressed { 2.25 } else { 1.6 });
        match self.trace().look.dash {
            0 => figure.line(pixels, colour, width),
            1 => figure.dashed(&pixels, [5.0, 5.0], colour, width),
            _ => figure.dashed(&pixels, [0.5, 4.0], colour, width),
        }
    }

    /// The line that `points` gives for the run so far, over a faint one for all of it.
    pub fn line(self, figure: &mut Figure, axes: &Axes, points: impl Fn(Moment) -> Vec<Point>) {
        let is_whole = self.now.entries.len() == self.trace().entries.len();
        for (moment, alpha) in
            [(self.trace().whole(), 0.2), (self.now, 1.0)].into_iter().skip(usize::from(is_whole))
        {
            for piece in axes.pieces(&points(moment)) {
                self.stroke(figure, piece, alpha);
            }
        }
    }

    /// Marks each sample by its role, at the pixel that `place` gives for its number and entry.
    pub fn mark_samples(self, sheet: &mut Sheet, place: impl Fn(usize, &Entry) -> Option<Point>) {
        let (now, palette, colour) = (self.now, self.stage.palette, self.colour());
        let with_role = |role: Role| {
            let ids = spread(now.entries.len());
            ids.filter(move |&id| now.entries[id].role == role && !now.is_iterate(id))
        };
        // The other runs' marks are kept few and small, or their paths could not be told apart.
        let (spacing, radius) = if self.is_focus() { (4.0, 2.5) } else { (12.0, 1.9) };
        if self.is_focus() {
            for pixel in self.spaced(sheet, &mut with_role(Role::Probe), &place, spacing) {
                sheet.figure.diamond(pixel, 3.0, self.probe_colour());
            }
            for pixel in self.spaced(sheet, &mut with_role(Role::Trial), &place, spacing) {
                sheet.figure.rimmed_dot(pixel, 1.4, palette.paper, colour);
            }
        }
        let mut iterates = spread(now.iterates.len()).map(|k| now.iterates[k]);
        for pixel in self.spaced(sheet, &mut iterates, &place, spacing) {
            sheet.figure.dot(pixel, radius, colour);
        }
        self.mark_mishaps(sheet, place);
    }

    /// Marks the samples that were unsafe or failed.
    pub fn mark_mishaps(self, sheet: &mut Sheet, place: impl Fn(usize, &Entry) -> Option<Point>) {
        let (now, palette) = (self.now, self.stage.palette);
        let failures = spread(now.entries.len()).filter(|&id| now.entries[id].failed);
        let mut ids = spread(now.violations.len()).map(|k| now.violations[k]).chain(failures);
        for pixel in self.spaced(sheet, &mut ids, &place, 7.0) {
            sheet.figure.cross(pixel, 4.0, palette.alarm, palette.paper);
        }
    }

    /// The pixels of some samples. Of marks that would cover each other, the first is enough.
    fn spaced(
        self,
        sheet: &mut Sheet,
        ids: &mut dyn Iterator<Item = usize>,
        place: &dyn Fn(usize, &Entry) -> Option<Point>,
        spacing: f64,
    ) -> Vec<Point> {
        let mut taken = BTreeSet::new();
        ids.filter_map(|id| {
            let pixel = place(id, &self.now.entries[id])?;
            sheet.offer(pixel, || self.about(id));
            taken.insert(pixel.map(|p| (p / spacing) as i32)).then_some(pixel)
        })
        .collect()
    }

    /// The title and rows of a sample's hint.
    pub fn about(self, id: usize) -> (String, Vec<(String, f64)>) {
        let (trace, problem) = (self.trace(), &self.stage.transform.spec);
        let entry = &trace.entries[id];
        let fault = if entry.failed { "failed " } else { "" };
        let kind = [if entry.is_unsafe() { "unsafe " } else { fault }, trace.role(id)].concat();
        let variables = self.stage.shown_variables().into_iter();
        let mut rows: Vec<_> = variables.map(|j| (problem.variable_label(j), entry.x[j])).collect();
        rows.push(("objective".into(), entry.objective));
        rows.extend(entry.tightest.map(|(i, value)| (problem.constraint_names[i].clone(), value)));
        (format!("{}, sample {}: {kind}", trace.look.label, id + 1), rows)
    }
}
