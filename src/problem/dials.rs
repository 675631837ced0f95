use serde::{Deserialize, Serialize};

use super::{Bounds, Vector};

/// These powers of ten are exact, so a quotient by one is the double nearest to the decimal.
const POWERS: [f64; 23] = [
    1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16,
    1e17, 1e18, 1e19, 1e20, 1e21, 1e22,
];
/// A position keeps 14 digits. Its arithmetic has spoilt the last ones of a double.
const SHIFTED: f64 = 1e14;

/// The positions that the variables can take: the start plus whole steps, within the bounds.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Dials {
    pub origin: Vector,
    /// 0 for a continuous variable.
    pub steps: Vector,
}

impl Dials {
    pub fn are_present(&self) -> bool {
        self.steps.iter().any(|step| *step > 0.0)
    }

    /// The position nearest to `x`.
    pub fn snap(&self, x: &Vector, bounds: &Bounds) -> Vector {
        let mut x = bounds.clamp(x);
        for j in (0..x.len()).filter(|&j| self.steps[j] > 0.0) {
            let nearest = ((x[j] - self.origin[j]) / self.steps[j]).round();
            let mut inward = [nearest, nearest - nearest.signum()]
                .into_iter()
                .map(|count| Self::position(self.origin[j], self.steps[j], count));
            let is_inside = |x: &f64| (bounds.lower[j]..=bounds.upper[j]).contains(x);
            x[j] = inward.find(is_inside).unwrap_or(x[j]);
        }
        x
    }

    /// As a person would write it: 0.3, not 0.30000000000000004.
    pub fn position(origin: f64, step: f64, count: f64) -> f64 {
        let offset = count * step;
        if count == 0.0 {
            return origin;
        }
        let size = if origin.abs() > offset.abs() { origin.abs() } else { offset.abs() };
        let shift = POWERS[POWERS[1..].partition_point(|power| power * size < SHIFTED)];
        if shift * step < 1e3 {
            return origin + offset;
        }
        ((origin + offset) * shift).round_ties_even() / shift
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_are_clean_decimals_within_the_bounds() {
        let one = |value: f64| Vector::from_element(1, value);
        let dials = Dials { origin: one(0.7), steps: one(0.1) };
        let bounds = Bounds { lower: one(-0.3), upper: one(1.28) };
        for (x, position) in [(0.31, 0.3), (0.01, 0.0), (-5.0, -0.3), (1.27, 1.2), (0.74, 0.7)] {
            assert_eq!(dials.snap(&one(x), &bounds)[0], position);
        }
    }
}
