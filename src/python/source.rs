use serde::Serialize;

use super::description::Description;
use crate::grid::{PowerGrid, decode};
use crate::language::Model;
use crate::problem::{Error, Values};
use crate::spec::Spec;

/// A problem that brings its own model.
#[derive(Clone)]
pub enum Source {
    Text(Box<Model>),
    Grid(Box<PowerGrid>),
}

impl Source {
    /// The text of a file in UTF-8, UTF-16 or Windows-1252.
    pub fn decode(bytes: &[u8]) -> Result<String, Error> {
        decode(bytes)
    }

    pub fn parse(text: &str, is_grid: bool) -> Result<Self, Error> {
        Ok(match is_grid {
            true => Self::Grid(Box::new(PowerGrid::parse(text)?)),
            false => Self::Text(Box::new(Model::parse(text)?)),
        })
    }

    pub(super) fn spec(&self) -> &Spec {
        match self {
            Self::Text(model) => model.spec(),
            Self::Grid(grid) => &grid.problem().0,
        }
    }

    pub fn describe(&self) -> Description {
        Description::of(self.spec())
    }

    /// Sentences on what was guessed or chosen.
    pub fn notes(&self) -> Vec<String> {
        match self {
            Self::Text(model) => model.reading().notes.clone(),
            Self::Grid(grid) => grid.notes().to_vec(),
        }
    }

    pub fn evaluate(&mut self, x: &[f64], time: f64) -> Result<Values, Error> {
        match self {
            Self::Text(model) => model.at_time(time).evaluate(x),
            Self::Grid(grid) => grid.evaluate(x),
        }
    }

    pub fn operating_point(&mut self, x: &[f64]) -> Result<impl Serialize + use<>, Error> {
        match self {
            Self::Text(_) => Err(Error::new("Only a power grid has an operating point.")),
            Self::Grid(grid) => grid.operating_point(x),
        }
    }
}
