//! A problem in one variable: the objective's graph above the constraints', with the safe interval.

use super::drawing::{Anchor, Axes, Figure, Point, Range};
use super::sheet::Sheet;
use super::stage::Stage;
use super::view::Zoom;
use crate::method::{Shape, Sketch, Wall};
use crate::problem::positive_root;

const MOST_CURVES: usize = 16;

pub struct Graph<'a> {
    pub stage: &'a Stage<'a>,
    pub variable: usize,
    pub range: Range,
}

impl Graph<'_> {
    pub fn draw(&self, sheet: &mut Sheet) {
        let (j, palette, figure) = (self.variable, self.stage.palette, &mut sheet.figure);
        let table = self.tabulate();
        let curve = |i: usize| table.iter().map(|(x, f)| [*x, f[i]]).collect::<Vec<Point>>();
        let constraints = 1..table[0].1.len().min(MOST_CURVES + 1);
        let objective_values = Range::of(table.iter().map(|row| row.1[0]));
        let tightest = table.iter().filter_map(|row| row.1[1..].iter().copied().reduce(f64::max));
        let [upper, lower] = self.panels(objective_values, Range::of(tightest.chain([0.0])));

        for axes in [&upper, &lower] {
            self.shade_unsafe(figure, axes, if self.stage.view.blind { &[] } else { &table });
            self.safe_ground(figure, axes);
            axes.grid(figure, palette);
        }
        lower.horizontal(figure, 0.0, palette.muted, 1.0);
        if let Some(sketch) = self.stage.focus().now.sketch {
            self.safe_interval(figure, [&upper, &lower], sketch);
        }
        if !self.stage.view.blind {
            upper.line(figure, &curve(0), palette.contour, 1.75);
            constraints.for_each(|i| lower.line(figure, &curve(i), palette.wall, 1.75));
        }
        let name = self.stage.transform.spec.variable_label(j);
        upper.frame(figure, "", "Objective", palette);
        lower.frame(figure, &name, "Constraints", palette);
        for run in self.stage.back_to_front() {
            run.mark_samples(sheet, |_, entry| upper.visible([entry.x[j], entry.objective]));
            run.mark_samples(sheet, |_, entry| lower.visible([entry.x[j], entry.tightest?.1]));
        }
        self.stage.count_unsafe(&mut sheet.figure, &lower);
        let zoom = Zoom { centre: [self.range.middle(), 0.0], span: [self.range.length(); 2] };
        sheet.place = Some((upper, zoom));
        sheet.description =
            format!("The objective and constraints against {name}. {}", self.stage.tell_of(&[j]));
    }

    fn tabulate(&self) -> Vec<(f64, Vec<f64>)> {
        let problem = self.stage.model.spec();
        let points = (4_000_000 / self.stage.model.size()).clamp(40, 800);
        let (mut x, mut scratch) = (problem.start.clone(), Vec::new());
        let row = |k: usize| {
            let mut f = vec![0.0; problem.constraint_names.len() + 1];
            x[self.variable] = self.range.at(k as f64 / points as f64);
            self.stage.model.evaluate_into(&x, &mut scratch, &mut f);
            (x[self.variable], f)
        };
        (0..=points).map(row).collect()
    }

    fn panels(&self, objective: Range, constraints: Range) -> [Axes; 2] {
        const GAP: f64 = 34.0;
        let whole = Axes::new(self.stage.size, self.range, objective.padded(0.08));
        let upper = Axes { height: ((whole.height - GAP) / 2.0).round().max(10.0), ..whole };
        let lower = Axes { top: upper.bottom() + GAP, y: constraints.padded(0.12), ..upper };
        let left = upper.with_room_for_labels().left.max(lower.with_room_for_labels().left);
        [upper, lower].map(|axes| Axes { left, width: whole.right() - left, ..axes })
    }

    fn shade_unsafe(&self, figure: &mut Figure, axes: &Axes, table: &[(f64, Vec<f64>)]) {
        let is_safe = |row: &(f64, Vec<f64>)| row.1[1..].iter().all(|&g| g <= 0.0);
        let half_cell = self.range.length() / table.len() as f64 / 2.0;
        for run in table.chunk_by(|a, b| is_safe(a) == is_safe(b)).filter(|run| !is_safe(&run[0])) {
            let across =
                Range { low: run[0].0 - half_cell, high: run[run.len() - 1].0 + half_cell };
            axes.band(figure, across, axes.y, self.stage.palette.unsafe_area);
        }
        let (problem, shade) = (self.stage.model.spec(), self.stage.palette.grid.faded(0.85));
        axes.band(figure, Range { high: problem.lower[self.variable], ..axes.x }, axes.y, shade);
        axes.band(figure, Range { low: problem.upper[self.variable], ..axes.x }, axes.y, shade);
    }

    /// What the run's bound admits now, over all that it has admitted. Each part holds an iterate
    /// that the part before admitted, so together they are one interval.
    fn safe_ground(&self, figure: &mut Figure, axes: &Axes) {
        let (present, earlier) = self.stage.regions([self.variable; 2]);
        for (regions, alpha) in [(earlier, 0.14), (Vec::from_iter(present), 0.22)] {
            let ends = regions.iter().flat_map(|region| &region.outline).map(|end| end[0]);
            if let Some(whole) = ends.map(|end| Range { low: end, high: end }).reduce(Range::union)
            {
                axes.band(figure, whole, axes.y, self.stage.palette.safe.faded(alpha));
            }
        }
    }

    /// The interval in both panels, and in the lower one the upper bounds that prove it.
    fn safe_interval(&self, figure: &mut Figure, panels: [&Axes; 2], sketch: &Sketch) {
        let (origin, safe, problem) =
            (sketch.origin[0], self.stage.palette.safe, self.stage.model.spec());
        for shape in &sketch.shapes {
            let (steps, walls) = match shape {
                Shape::SafeSet(walls) => {
                    ([-reach(walls, -1.0), reach(walls, 1.0)], walls.as_slice())
                }
                Shape::SafeRay(_) if !self.stage.focus().trace().regions.is_empty() => continue,
                Shape::SafeRay(step) => ([step[0].min(0.0), step[0].max(0.0)], [].as_slice()),
                _ => continue,
            };
            let low = (origin + steps[0]).max(problem.lower[self.variable]);
            let interval =
                Range { low, high: (origin + steps[1]).min(problem.upper[self.variable]) };
            panels.iter().for_each(|axes| axes.band(figure, interval, axes.y, safe.faded(0.22)));
            let label = format!("safe: [{:.4}, {:.4}]", interval.low, interval.high);
            if interval.length() > 1e-3 && label.len() < 36 {
                let at = [panels[0].right(), panels[0].top - 12.0];
                figure.text(label.replace('-', "−"), at, Anchor::Right, self.stage.palette.ink);
            }
            for Wall { a, e, w, c } in walls.iter().take(MOST_CURVES) {
                let steps = (0..=400).map(|k| self.range.at(f64::from(k) / 400.0) - origin);
                let bound: Vec<Point> =
                    steps.map(|s| [origin + s, a[0] * s + e * s.abs() + w * s * s + c]).collect();
                panels[1].line(figure, &bound, safe, 1.5);
            }
        }
    }
}

fn reach(walls: &[Wall], sign: f64) -> f64 {
    let reach = |wall: &Wall| positive_root(wall.w, sign * wall.a[0] + wall.e, (-wall.c).max(0.0));
    walls.iter().map(reach).fold(f64::INFINITY, f64::min)
}
