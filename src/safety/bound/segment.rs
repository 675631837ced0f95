//! The bound of the exact engine: one function along a line from a point that was measured, (E4).

use crate::problem::positive_root;
use crate::safety::curvature::DirectionalCurvature;

#[derive(Clone, Copy, Debug)]
pub struct Segment {
    /// As measured at t = 0.
    pub value: f64,
    /// Holds the derivative by t there.
    pub slope: [f64; 2],
    /// Per unit of t, for as far as the segment is used.
    pub along: DirectionalCurvature,
}

impl Segment {
    /// Holds the true value at t.
    pub fn range(&self, t: f64) -> [f64; 2] {
        let DirectionalCurvature { low, high, slopes, rounding, .. } = self.along;
        let change = |slope: f64, curvature: f64| t * (slope + curvature * t / 2.0);
        let [fall, rise] = match t {
            0.0 => [0.0; 2],
            // `max` and `min` pass over a NaN.
            _ => [
                change(self.slope[0], low).max(t * slopes[0]),
                change(self.slope[1], high).min(t * slopes[1]),
            ],
        };
        [self.value + fall - rounding, self.value + rise + rounding]
    }

    /// How far the reading at t = 0 can rise and still be read at or below 0.
    pub fn slack(&self) -> f64 {
        -self.value - 2.0 * self.along.rounding
    }

    /// The largest t up to which the function surely rises by at most `rise`.
    pub fn reach(&self, rise: f64) -> f64 {
        let DirectionalCurvature { high, slopes, .. } = self.along;
        if self.slack() <= 0.0 || self.slack().is_nan() {
            return 0.0;
        }
        let curvature = if high.is_nan() { f64::INFINITY } else { high.max(0.0) };
        positive_root(curvature / 2.0, self.slope[1], rise).max(positive_root(0.0, slopes[1], rise))
    }

    /// (E3): the range of the derivative at the far end, from its reading `value` at t = `span`.
    pub fn slope_at_end(&self, value: f64, span: f64) -> [f64; 2] {
        let DirectionalCurvature { low, high, rounding, .. } = self.along;
        let change = value - self.value;
        [
            (change - 2.0 * rounding) / span + low * span / 2.0,
            (change + 2.0 * rounding) / span + high * span / 2.0,
        ]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn holds_a_sine_up_to_its_reach_and_no_less() {
        for k in 0..50 {
            let (from, g) = (f64::from(k) / 8.0, |x: f64| x.sin() - 1.1);
            let along = DirectionalCurvature::within(1.0, 1.0, 1.0, 1e-15);
            let segment = Segment { value: g(from), slope: [from.cos(); 2], along };
            let reach = segment.reach(segment.slack());
            assert!(segment.range(reach)[1].abs() < 1e-12);
            for t in [0.0, 0.3 * reach, reach] {
                let [low, high] = segment.range(t);
                assert!((low..=high).contains(&g(from + t)));
            }
            let [low, high] = segment.slope_at_end(g(from + reach), reach);
            assert!((low..=high).contains(&(from + reach).cos()));
        }
    }
}
