use super::drawing::{Figure, Point};
use super::graph::Graph;
use super::map::{self, Landscape};
use super::sheet::Sheet;
use super::stage::Stage;
use super::trace::{Look, Moment, Trace};
use super::view::{Against, Picture, View};
use super::{charts, curves, legend, margins, pair, variables, window};
use crate::language::Model;
use crate::session::Plane;
use crate::transform::Transform;

/// A problem and the runs on it.
pub struct Scene {
    pub model: Model,
    /// Never empty.
    pub traces: Vec<Trace>,
    pub transform: Transform,
    /// It is costly, and still holds in a scene that differs only in its start.
    pub landscape: Option<Landscape>,
}

impl Scene {
    pub fn new(model: Model, mut looks: Vec<Look>) -> Self {
        looks.resize(looks.len().max(1), Look::default());
        let traces = looks.into_iter().map(|look| Trace::new(look, model.spec())).collect();
        Self {
            transform: Transform::by_bounds(model.spec().clone()),
            model,
            traces,
            landscape: None,
        }
    }

    /// A title for each page of the text's own plots.
    pub fn chart_titles(&self) -> Vec<String> {
        let charts = self.model.charts(&self.model.spec().start);
        let titles = |ids: Vec<usize>| ids.iter().map(|&k| &*charts[k].title).collect::<Vec<_>>();
        charts::pages(&charts).into_iter().map(|ids| titles(ids).join(", ")).collect()
    }

    /// The run that goes farthest, whose samples `View::step` counts.
    pub fn longest(&self, against: Against) -> &Trace {
        let farthest = self.traces.iter().max_by(|a, b| a.end(against).total_cmp(&b.end(against)));
        farthest.unwrap_or(&self.traces[0])
    }

    /// Each run, as far along the horizontal axis as the longest is at the view's step.
    pub fn moments(&self, view: &View) -> Vec<Moment<'_>> {
        let (longest, step) = (self.longest(view.against), view.step.max(1));
        let samples = |trace: &Trace| match step < longest.entries.len() {
            false => usize::MAX,
            true if std::ptr::eq(trace, longest) => step,
            true => trace.samples_until(longest.position(step - 1, view.against), view.against),
        };
        self.traces.iter().map(|trace| trace.moment(samples(trace))).collect()
    }

    pub fn shown_variables(&self, view: &View) -> Vec<usize> {
        self.stage(view, [0.0; 2]).shown_variables()
    }

    /// The map's variables, and their spans when it frames every run.
    pub fn plane(&self, view: &View) -> Plane {
        let whole = View { zoom: None, follow: false, ..view.clone() };
        let stage = self.stage(&whole, [600.0; 2]);
        match stage.shown_variables()[..] {
            [i, j] => Plane { variables: [i, j], spans: window::plane(&stage, [i, j]).1.span },
            ref shown => Plane {
                variables: [shown[0]; 2],
                spans: [window::line(&stage, shown[0]).length(); 2],
            },
        }
    }

    pub fn legend(&self, main: Picture, view: &View) -> Vec<legend::Key> {
        legend::keys(&self.stage(view, [0.0; 2]), main)
    }

    /// With a `pointer`, the sheet also gets a hint about what lies there.
    pub fn draw(
        &mut self,
        picture: Picture,
        view: &View,
        size: Point,
        pointer: Option<Point>,
    ) -> Sheet {
        let mut landscape = self.landscape.take();
        let (stage, mut sheet) = (&self.stage(view, size), Sheet { pointer, ..Sheet::default() });
        match (picture, stage.shown_variables().as_slice()) {
            (Picture::Map, &[i, j]) => map::draw(stage, [i, j], &mut landscape, &mut sheet),
            (Picture::Pair, &[i, j]) => pair::draw(stage, [i, j], &mut landscape, &mut sheet),
            (Picture::Map | Picture::Pair, shown) => {
                let (variable, range) = (shown[0], window::line(stage, shown[0]));
                Graph { stage, variable, range }.draw(&mut sheet);
            }
            (Picture::Charts(page), _) => charts::draw(stage, page, &mut sheet),
            (Picture::Variables, _) => variables::draw(stage, &mut sheet),
            (Picture::Margins, _) => margins::draw(stage, &mut sheet),
            (Picture::Objective, _) => curves::objective(stage, &mut sheet),
            (Picture::Constraint, _) => curves::tightest_constraint(stage, &mut sheet),
        }
        self.landscape = landscape;
        sheet
    }

    /// Pictures, each with its corner and size, on paper and above their legend. Returns the size.
    pub fn poster(&mut self, layout: &[(Picture, Point, Point)], view: &View) -> (Sheet, Point) {
        let (mut poster, mut pictures, mut size) = (Sheet::default(), Figure::default(), [0.0; 2]);
        for &(picture, corner, own_size) in layout {
            let sheet = self.draw(picture, view, own_size, None);
            if let Some(landscape) = self.landscape.as_ref().filter(|_| sheet.has_landscape) {
                pictures.insert(landscape.figure.clone(), corner);
            }
            pictures.insert(sheet.figure, corner);
            poster.description += &(sheet.description + " ");
            size = [0, 1].map(|k| f64::max(size[k], corner[k] + own_size[k]));
        }
        let keys = self.legend(layout.first().map_or(Picture::Map, |first| first.0), view);
        let (keys, below) = legend::laid_out(&self.stage(view, size), keys);
        let [width, height] = [size[0], size[1] + 6.0 + below];
        let paper = vec![[0.0, 0.0], [width, 0.0], [width, height], [0.0, height]];
        poster.figure.area(paper, view.palette().paper);
        poster.figure.append(&pictures);
        poster.figure.insert(keys, [0.0, size[1] + 6.0]);
        (poster, [width, height])
    }

    fn stage<'a>(&'a self, view: &'a View, size: Point) -> Stage<'a> {
        let (transform, palette, moments) = (&self.transform, view.palette(), self.moments(view));
        let samples = moments[view.focus.min(moments.len() - 1)].entries.len();
        let time = if self.model.is_timed() { samples.saturating_sub(1) } else { 0 };
        Stage {
            model: self.model.at_time(time as f64),
            time,
            transform,
            moments,
            view,
            size,
            palette,
        }
    }
}
