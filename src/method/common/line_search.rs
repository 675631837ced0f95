use crate::problem::Vector;

/// Beyond so many halvings a step is lost in the rounding of x.
const MOST_HALVINGS: usize = 50;

/// Armijo's rule: halve the step until the value falls by a share of what its slope promises.
#[derive(Clone, Debug)]
pub struct Backtracking {
    direction: Vector,
    /// The derivative along `direction` of the value being lowered.
    slope: f64,
    t: f64,
    halvings: usize,
}

impl Backtracking {
    /// Begins with the whole of `direction`, or with `longest` times it if that is less.
    pub fn new(direction: Vector, slope: f64, longest: f64) -> Self {
        Self { direction, slope, t: longest.min(1.0), halvings: 0 }
    }

    pub fn step(&self) -> Vector {
        self.t * &self.direction
    }

    /// The fall in value if the slope held for the whole step.
    pub fn promise(&self) -> f64 {
        -self.t * self.slope
    }

    pub fn is_met(&self, gain: f64, share: f64) -> bool {
        gain > 0.0 && gain >= share * self.promise()
    }

    /// None once the step would promise no more than `resolution`.
    pub fn halved(self, resolution: f64) -> Option<Self> {
        let next = Self { t: self.t / 2.0, halvings: self.halvings + 1, ..self };
        (next.halvings <= MOST_HALVINGS && next.promise() > resolution).then_some(next)
    }
}
