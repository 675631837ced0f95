//! The plane of two variables: the landscape, a method's reasoning, and the samples.

mod ground;
mod landscape;
mod loupe;
mod reasoning;

pub use landscape::Landscape;
use landscape::Slice;

use super::drawing::{Axes, Point};
use super::sheet::{Hint, Sheet};
use super::stage::Stage;
use super::window;
use crate::session::Entry;

pub struct Map<'a> {
    stage: &'a Stage<'a>,
    variables: [usize; 2],
    axes: Axes,
}

/// Leaves the landscape in `kept`, where the last one is used again if it fits.
pub fn draw(stage: &Stage, variables: [usize; 2], kept: &mut Option<Landscape>, sheet: &mut Sheet) {
    let map = draw_plainly(stage, variables, kept, sheet);
    if !stage.is_comparison() {
        map.loupe(&mut sheet.figure, stage.focus().now);
    }
}

/// Without the inset of the probes.
pub fn draw_plainly<'a>(
    stage: &'a Stage,
    variables: [usize; 2],
    kept: &mut Option<Landscape>,
    sheet: &mut Sheet,
) -> Map<'a> {
    let (axes, zoom) = window::plane(stage, variables);
    let mut through = window::origin(stage);
    variables.iter().for_each(|&j| through[j] = 0.0);
    let slice = Slice {
        variables,
        through,
        time: stage.time,
        axes,
        palette: *stage.palette,
        is_hidden: stage.view.blind,
    };
    kept.take_if(|landscape| landscape.slice != slice);
    kept.get_or_insert_with(|| Landscape::new(&stage.model.with_known_limits(), slice));
    sheet.has_landscape = true;
    sheet.place = Some((axes, zoom));
    let map = Map { stage, variables, axes };
    map.draw(sheet);
    if sheet.hint.is_none() && !stage.view.blind {
        sheet.hint = sheet.pointer.and_then(|pixel| map.values_at(pixel));
    }
    map
}

impl Map<'_> {
    fn draw(&self, sheet: &mut Sheet) {
        let (stage, axes, palette) = (self.stage, &self.axes, self.stage.palette);
        let focus = stage.focus().now;
        self.safe_ground(&mut sheet.figure);
        if let Some(sketch) = focus.sketch {
            self.reasoning(&mut sheet.figure, sketch);
        }
        let place = |_, entry: &Entry| axes.visible(self.point(entry));
        for run in stage.back_to_front() {
            run.line(&mut sheet.figure, axes, |now| now.path().map(|e| self.point(e)).collect());
            run.mark_samples(sheet, place);
            if let Some(pixel) = run.now.path().next_back().and_then(|last| place(0, last)) {
                sheet.figure.rimmed_dot(pixel, 3.75, run.colour(), palette.paper);
            }
        }
        if stage.is_comparison() {
            stage.runs().for_each(|run| run.mark_mishaps(sheet, place));
        }
        let [x_name, y_name] = self.variables.map(|j| stage.transform.spec.variable_label(j));
        // Earlier samples may lie where it is unsafe by now.
        let moment = format!("{y_name}, with the limits of sample {}", stage.time + 1);
        axes.frame(
            &mut sheet.figure,
            &x_name,
            if stage.model.is_timed() { &moment } else { &y_name },
            palette,
        );
        stage.count_unsafe(&mut sheet.figure, axes);
        sheet.description =
            format!("Map of {x_name} and {y_name}. {}", stage.tell_of(&self.variables));
    }

    /// The values at a pixel where nothing was sampled.
    fn values_at(&self, pixel: Point) -> Option<Hint> {
        let (problem, point) = (&self.stage.transform.spec, self.axes.point(pixel));
        self.axes.visible(point)?;
        let mut x = window::origin(self.stage);
        (x[self.variables[0]], x[self.variables[1]]) = point.into();
        let values = self.stage.model.evaluate(&x).ok()?;
        let mut rows = self.variables.map(|j| (problem.variable_label(j), x[j])).to_vec();
        rows.push(("objective".into(), values.objective));
        let named = problem.constraint_names.iter().zip(values.constraints);
        let tightest = named.max_by(|a, b| a.1.total_cmp(&b.1));
        rows.extend(tightest.map(|(name, value)| (name.clone(), value)));
        Some(Hint { pixel, title: String::new(), rows })
    }

    fn point(&self, entry: &Entry) -> Point {
        self.variables.map(|j| entry.x[j])
    }
}
