use serde::Deserialize;

use super::curves::Curves;
use super::drawing::{Axes, Figure, Palette, Point};
use super::graph::Graph;
use super::map::{Landscape, Map, Slice};
use super::trace::{Moment, Trace};
use super::window::Window;
use crate::language::Model;
use crate::session::Frame;

#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Picture {
    Map,
    Objective,
    Constraint,
}

/// A problem, a run on it, and the view of both.
pub struct Scene {
    pub model: Model,
    pub trace: Trace,
    frame: Frame,
    window: Window,
    landscape: Option<Landscape>,
}

impl Scene {
    pub fn new(model: Model) -> Self {
        let (frame, trace) = (Frame::new(model.problem().clone()), Trace::default());
        Self {
            window: Window::around(&frame.problem, &trace),
            model,
            trace,
            frame,
            landscape: None,
        }
    }

    /// Frames the run so far.
    pub fn fit(&mut self) {
        self.window = Window::around(&self.frame.problem, &self.trace);
    }

    /// Takes over the view of a scene that differs from this one only in its start.
    pub fn keep_view_of(&mut self, earlier: &mut Self) {
        if earlier.frame.free == self.frame.free
            && earlier.frame.problem.lower == self.frame.problem.lower
        {
            self.window = earlier.window.clone();
            self.landscape = earlier.landscape.take();
        }
    }

    /// The one or two variables that the map shows.
    pub fn shown_variables(&self) -> &[usize] {
        if self.frame.free.is_empty() {
            &[0]
        } else {
            &self.frame.free[..self.frame.free.len().min(2)]
        }
    }

    /// Whether every sample is within the map's axes.
    pub fn is_in_view(&self, axes: &Axes) -> bool {
        let mut shown = self.shown_variables().iter().zip([axes.x, axes.y]);
        shown.all(|(&j, range)| self.trace.entries.iter().all(|entry| range.contains(entry.x[j])))
    }

    /// The picture after so many samples, and the axes it was drawn on.
    pub fn draw(
        &mut self,
        picture: Picture,
        samples: usize,
        size: Point,
        palette: &Palette,
    ) -> (Figure, Axes) {
        let mut figure = Figure::default();
        let now = self.trace.moment(samples);
        let curves = Curves { trace: &self.trace, now, size, palette };
        let axes = match (picture, self.shown_variables()) {
            (Picture::Objective, _) => curves.objective(&mut figure),
            (Picture::Constraint, _) => curves.tightest_constraint(&mut figure),
            (Picture::Map, &[first, second]) => {
                let variables = [first, second];
                let axes = self.window.plane(variables, size);
                let slice = Slice {
                    variables,
                    through: self.centre(variables, now),
                    axes,
                    palette: *palette,
                };
                let kept = self.landscape.take().filter(|landscape| landscape.slice == slice);
                let landscape = kept.unwrap_or_else(|| Landscape::new(&self.model, slice));
                figure.append(&self.landscape.insert(landscape).figure);
                Map { frame: &self.frame, variables, axes, palette }.draw(
                    &mut figure,
                    &self.trace,
                    now,
                );
                axes
            }
            (Picture::Map, shown) => {
                let (variable, range) = (shown[0], self.window.line(shown[0]));
                Graph { model: &self.model, variable, range, size, palette }.draw(&mut figure, now)
            }
        };
        (figure, axes)
    }

    /// The point that a slice passes through, with the shown variables zeroed.
    fn centre(&self, variables: [usize; 2], now: Moment) -> Vec<f64> {
        let sketched = now.sketch.map(|sketch| self.frame.expand(&sketch.origin));
        let reached = || now.path().next_back().map(|entry| entry.x.clone());
        let mut centre =
            sketched.or_else(reached).unwrap_or_else(|| self.frame.problem.start.clone());
        variables.iter().for_each(|&j| centre[j] = 0.0);
        centre
    }
}
