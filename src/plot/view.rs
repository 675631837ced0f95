//! What the visitor has chosen to see. www/viewer/setup.js holds the same choices.

use serde::{Deserialize, Serialize};

use super::drawing::{Palette, Point};

#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Picture {
    Map,
    /// The maps of two runs, side by side.
    Pair,
    /// A page of the text's own plots.
    Charts(usize),
    Variables,
    Margins,
    Objective,
    Constraint,
}

/// The horizontal axis of curves, by which runs are also kept in step.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Against {
    Samples,
    Iterations,
    Time,
}

/// A part of the map, in terms that suit a picture of any shape.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Zoom {
    pub centre: Point,
    /// How far each variable goes in a length equal to the map's height.
    pub span: Point,
}

#[derive(Clone, Debug, Deserialize)]
pub struct View {
    /// How many samples of the longest run are shown.
    pub step: usize,
    /// The run whose reasoning is shown.
    pub focus: usize,
    pub against: Against,
    /// Show the gap to the best value, on a log scale, instead of the objective.
    pub gap: bool,
    /// The plane of the map.
    pub variables: Option<[usize; 2]>,
    /// Without it, the map frames every run.
    pub zoom: Option<Zoom>,
    /// Keep the map on the current step, however small.
    pub follow: bool,
    /// Hide the true contours and limits, and show only what the solver knows.
    pub blind: bool,
    /// Nothing proves the safe sets of the run in focus, so the legend must not call them safe.
    pub unproved: bool,
    pub dark: bool,
}

impl View {
    pub fn palette(&self) -> &'static Palette {
        if self.dark { &Palette::DARK } else { &Palette::LIGHT }
    }
}
