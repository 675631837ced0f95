use serde::{Deserialize, Serialize};

use crate::problem::Vector;

/// A method's reasoning at one step, for the page to draw.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Sketch {
    /// How many samples had been taken.
    pub samples: usize,
    /// The iterate. Shapes are in steps s from here, over the free variables.
    pub origin: Vector,
    pub shapes: Vec<Shape>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Shape {
    /// The steps that lie behind every wall.
    SafeSet(Vec<Wall>),
}

/// `a·s + w|s|² + c <= 0`, standing in for one constraint.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Wall {
    pub a: Vector,
    pub w: f64,
    pub c: f64,
}

impl Sketch {
    /// Roughly how many numbers it holds.
    pub fn size(&self) -> usize {
        let vectors = |shape: &Shape| match shape {
            Shape::SafeSet(walls) => walls.len(),
        };
        (1 + self.shapes.iter().map(vectors).sum::<usize>()) * (self.origin.len() + 8)
    }
}
