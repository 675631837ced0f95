use serde::{Deserialize, Serialize};

use crate::problem::{SortByValue, Vector, positive_root};

const LARGEST_SKETCH: usize = 10_000;
const NEAREST_WALLS: usize = 8;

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
    /// The steps that lie behind every wall, all of which are safe.
    SafeSet(Vec<Wall>),
    /// Walls that steer a subproblem but prove nothing, or prove it only along one ray.
    Guides(Vec<Wall>),
    /// Where the objective alone would lead. Only its direction is drawn.
    Descent(Vector),
    /// Where the method has decided to go. Only its direction is drawn.
    Direction(Vector),
    /// Every point up to this step is safe.
    SafeRay(Vector),
    /// A box of steps in which a model is trusted.
    TrustRegion { lower: Vector, upper: Vector },
    /// Cells of the given sides that a statistical model believes safe.
    LikelySafe { centres: Vec<Vector>, sides: Vector },
}

/// `a·s + e|s| + w|s|² + c <= 0`, standing in for one constraint.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Wall {
    pub a: Vector,
    pub e: f64,
    pub w: f64,
    pub c: f64,
}

impl Wall {
    /// How long the shortest step to it is.
    fn distance(&self) -> f64 {
        positive_root(self.w, self.a.norm() + self.e, (-self.c).max(0.0))
    }
}

impl Sketch {
    /// Keeps only the nearest walls of a very large sketch. Those alone prove nothing.
    pub fn trim(&mut self) {
        if self.size() <= LARGEST_SKETCH {
            return;
        }
        for shape in &mut self.shapes {
            if let Shape::SafeSet(walls) | Shape::Guides(walls) = shape
                && walls.len() > NEAREST_WALLS
            {
                // The bits of numbers that are not negative sort as the numbers do.
                walls.sort_by_value(Wall::distance);
                *shape = Shape::Guides(walls[..NEAREST_WALLS].to_vec());
            }
        }
    }

    /// Roughly how many numbers it holds.
    pub fn size(&self) -> usize {
        let vectors = |shape: &Shape| match shape {
            Shape::SafeSet(walls) | Shape::Guides(walls) => walls.len(),
            Shape::LikelySafe { centres, .. } => centres.len(),
            _ => 1,
        };
        (1 + self.shapes.iter().map(vectors).sum::<usize>()) * (self.origin.len() + 8)
    }
}
