//! `plot` blocks and their marks.

use super::Compiler;
use crate::language::chart::{Chart, Mark, Shape};
use crate::language::graph::Term;
use crate::language::limits::{MAX_CHARTS, MAX_PLOTTED};
use crate::language::source::{Extent, Result};
use crate::language::syntax::{Call, Reference, Statement};
use crate::problem::wording::did_you_mean;

/// Each mark with an example of its use.
const MARKS: [(&str, &str); 5] = [
    ("path", "path(x[t], y[t] for t in 1..T)"),
    ("circle", "circle(x, y, radius)"),
    ("point", "point(x, y)"),
    ("series", "series(x[t] for t in 1..T)"),
    ("limit", "limit(value)"),
];

impl<'a> Compiler<'a> {
    pub(super) fn plot(&mut self, title: &str, body: &'a [Statement], at: Extent) -> Result<()> {
        if self.charts.len() == MAX_CHARTS {
            return Err(at.fault(format!("A problem can have at most {MAX_CHARTS} plots.")));
        }
        let (title, index_name) = (title.to_owned(), String::new());
        self.charts.push(Chart { title, is_plane: false, index_name, marks: Vec::new() });
        self.run_block(body)
    }

    pub(super) fn draw(&mut self, label: Option<&'a Reference>, call: &'a Call) -> Result<()> {
        let label = label.map(|label| self.label(label)).transpose()?;
        let shape = self.shape(call)?;
        let is_plane = !matches!(shape, Shape::Series(_) | Shape::Limit(_));
        let chart = self.charts.last_mut().expect("the parser allows marks only inside a plot");
        if !chart.marks.is_empty() && chart.is_plane != is_plane {
            return Err(call.name.at.fault(
                "A plot shows either a plane (path, circle, point) or values over an index \
                 (series, limit). Move this to a plot of its own.",
            ));
        }
        chart.is_plane = is_plane;
        if let (Shape::Series(_), true) = (&shape, chart.index_name.is_empty()) {
            chart.index_name = call.loops[0].counter.text.to_string();
        }
        chart.marks.push(Mark { label, shape });
        Ok(())
    }

    /// Records the coordinates of a mark, and returns its shape with room for them.
    fn shape(&mut self, call: &'a Call) -> Result<Shape> {
        let name = call.name.text.to_ascii_lowercase();
        let mut shape = match (name.as_str(), call.arguments.len(), call.loops.len()) {
            ("path", 2, 1) => Shape::Path(Vec::new()),
            ("circle", 3, 0) => Shape::Circle { centre: [0.0; 2], radius: 0.0 },
            ("point", 2, 0) => Shape::Point([0.0; 2]),
            ("series", 1, 1) => Shape::Series(Vec::new()),
            ("limit", 1, 0) => Shape::Limit(0.0),
            _ => return Err(call.name.at.fault(explain_mark(&name))),
        };
        self.repeat(&call.loops, &mut |compiler| {
            if let (Shape::Series(_), Some(counter)) = (&shape, compiler.counters.last()) {
                compiler.plotted.push(Term::Constant(counter.value.into()));
            }
            if let Shape::Path(points) | Shape::Series(points) = &mut shape {
                points.push([0.0; 2]);
            }
            for argument in &call.arguments {
                let coordinate = compiler.term(argument)?;
                compiler.plotted.push(coordinate);
            }
            compiler.check_plot_size(call.name.at)
        })?;
        self.check_plot_size(call.name.at)?;
        Ok(shape)
    }

    /// Marks count too, since one over an empty range has no coordinates.
    fn check_plot_size(&self, at: Extent) -> Result<()> {
        let marks: usize = self.charts.iter().map(|chart| chart.marks.len()).sum();
        if self.plotted.len().max(marks) > MAX_PLOTTED {
            return Err(at.fault(format!("The plots can show at most {MAX_PLOTTED} numbers.")));
        }
        Ok(())
    }
}

fn explain_mark(name: &str) -> String {
    let names = MARKS.map(|mark| mark.0);
    match MARKS.iter().find(|mark| mark.0 == name) {
        Some((_, usage)) => format!("Write a {name} as {usage}."),
        None => format!(
            "A plot cannot draw \"{name}\".{} It can draw: {}.",
            did_you_mean(name, names),
            names.join(", ")
        ),
    }
}
