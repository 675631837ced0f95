//! The plots that a text asks for, as plain data.

use serde::Serialize;

use super::tape::Tape;

#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Chart {
    pub title: String,
    /// Holds paths, circles and points, and wants equal scales; otherwise series and limits.
    pub is_plane: bool,
    /// The counter of the first series, to label the horizontal axis; empty in a plane.
    pub index_name: String,
    pub marks: Vec<Mark>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub struct Mark {
    /// For a legend; `None` where the text gives none.
    pub label: Option<String>,
    pub shape: Shape,
}

/// A coordinate is NaN where its formula has no value.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[serde(rename_all = "camelCase")]
pub enum Shape {
    /// Points (x, y), joined in order.
    Path(Vec<[f64; 2]>),
    Circle {
        centre: [f64; 2],
        radius: f64,
    },
    Point([f64; 2]),
    /// Points (index, value), joined in order.
    Series(Vec<[f64; 2]>),
    /// A horizontal line at this value.
    Limit(f64),
}

impl Shape {
    /// Overwrites the coordinates, in the order in which they are declared above.
    fn fill(&mut self, numbers: &mut impl Iterator<Item = f64>) {
        let mut fill = |targets: &mut [f64]| {
            targets.iter_mut().zip(&mut *numbers).for_each(|(target, number)| *target = number);
        };
        match self {
            Self::Path(points) | Self::Series(points) => fill(points.as_flattened_mut()),
            Self::Circle { centre, radius } => {
                fill(centre);
                fill(std::slice::from_mut(radius));
            }
            Self::Point(point) => fill(point),
            Self::Limit(value) => fill(std::slice::from_mut(value)),
        }
    }
}

/// Charts with blank coordinates, and a tape of their own so that solving never pays for them.
#[derive(Clone, Debug, Default)]
pub struct Plots {
    pub blanks: Vec<Chart>,
    pub tape: Tape,
}

impl Plots {
    pub fn at(&self, x: &[f64]) -> Vec<Chart> {
        let mut numbers = vec![0.0; self.tape.outputs.len()];
        self.tape.evaluate(x, &mut Vec::new(), &mut numbers);
        let mut numbers = numbers.into_iter();
        let mut charts = self.blanks.clone();
        for mark in charts.iter_mut().flat_map(|chart| &mut chart.marks) {
            mark.shape.fill(&mut numbers);
        }
        charts
    }
}
