use serde::{Deserialize, Serialize};

use super::Vector;

/// A box of known limits on the variables. A side may be infinite.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Bounds {
    pub lower: Vector,
    pub upper: Vector,
}

impl Bounds {
    /// The point of the box nearest to `x`.
    pub fn clamp(&self, x: &Vector) -> Vector {
        x.zip_zip_map(&self.lower, &self.upper, |x, lower, upper| x.max(lower).min(upper))
    }

    /// The largest t for which `x + t * direction` stays in the box.
    pub fn longest_step(&self, x: &Vector, direction: &Vector) -> f64 {
        (0..x.len())
            .filter(|&j| direction[j] != 0.0)
            .map(|j| {
                let side = if direction[j] > 0.0 { self.upper[j] } else { self.lower[j] };
                (side - x[j]) / direction[j]
            })
            .fold(f64::INFINITY, f64::min)
    }

    /// Each finite side as the constraint `sign * x[j] - sign * side <= 0`: (j, sign, value at x).
    pub fn sides<'a>(&'a self, x: &'a Vector) -> impl Iterator<Item = (usize, f64, f64)> + 'a {
        (0..x.len())
            .flat_map(|j| [(j, -1.0, self.lower[j] - x[j]), (j, 1.0, x[j] - self.upper[j])])
            .filter(|(_, _, value)| value.is_finite())
    }
}
