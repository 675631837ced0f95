//! Ranges of the elementary functions. Each holds the exact values and those that a tape computes.

use std::f64::consts::TAU;

use super::interval::{Interval, add_up, mul_up};
use crate::language::operation::{fixed_power, is_multiplied};

/// The relative error of a correctly rounded operation.
pub const ROUNDOFF: f64 = f64::EPSILON / 2.0;
/// The relative error allowed to `libm`: 4 units in the last place. Its sources state less than 1
/// for most functions used here, and about 2 for the hyperbolic ones and their inverses.
pub const LIBM_ERROR: f64 = 4.0 * f64::EPSILON;
/// The absolute error allowed to a result that underflows.
pub const UNDERFLOW: f64 = f64::MIN_POSITIVE;

/// The relative error of `fixed_power`.
pub fn power_error(exponent: f64) -> f64 {
    if !is_multiplied(exponent) {
        LIBM_ERROR
    } else if exponent >= 0.0 {
        exponent * ROUNDOFF
    } else {
        // One division more, by a product that may have lost two bits to underflow.
        (5.0 - exponent) * ROUNDOFF
    }
}

/// The range of a function whose extremes are among `values`, computed with this relative error.
fn spanning<const N: usize>(values: [f64; N], error: f64) -> Interval {
    // Once from a computed extreme to the exact one, and once more to any other computed value.
    let allowance = 2.0 * error + ROUNDOFF;
    let above = |value: f64| {
        let value = value.max(f64::MIN);
        add_up(value, add_up(mul_up(value.abs(), allowance), 2.0 * UNDERFLOW))
    };
    let highest = |values: [f64; N]| values.into_iter().fold(f64::NEG_INFINITY, f64::max);
    Interval::new(-above(highest(values.map(|value| -value))), above(highest(values)))
}

impl Interval {
    pub fn monotone(self, function: fn(f64) -> f64) -> Self {
        spanning([self.lower, self.upper].map(function), LIBM_ERROR)
    }

    pub fn exp(self) -> Self {
        self.monotone(libm::exp).within(0.0, f64::INFINITY)
    }

    /// For a positive interval.
    pub fn log(self) -> Self {
        self.monotone(libm::log)
    }

    pub fn atan(self) -> Self {
        self.monotone(libm::atan)
    }

    pub fn tanh(self) -> Self {
        self.monotone(libm::tanh).within(-1.0, 1.0)
    }

    /// For an interval between two poles.
    pub fn tan(self) -> Self {
        self.monotone(libm::tan)
    }

    pub fn sin(self) -> Self {
        self.wave(libm::sin, 0.25)
    }

    pub fn cos(self) -> Self {
        self.wave(libm::cos, 0.0)
    }

    /// `crest` is where the function is 1, in turns.
    fn wave(self, function: fn(f64) -> f64, crest: f64) -> Self {
        let turns = self * Self::new(TAU, TAU.next_up()).recip();
        let passes = |phase: f64| {
            let shifted = turns - Self::point(phase);
            shifted.lower.ceil() <= shifted.upper
        };
        let ends = self.monotone(function).within(-1.0, 1.0);
        Self::new(
            if passes(crest + 0.5) { -1.0 } else { ends.lower },
            if passes(crest) { 1.0 } else { ends.upper },
        )
    }

    /// The whole line where the power has no value. The exponent is an interval because that of
    /// a derivative, p - 1, is rounded.
    pub fn power(self, exponent: Self) -> Self {
        if let Some(n) = exponent.whole() {
            return self.whole_power(n);
        }
        if self.lower < 0.0 {
            return Self::ENTIRE;
        }
        // Monotone in each argument, so the extremes are at corners. `abs` clears a negative zero.
        let corners = [self.lower.abs(), self.upper.abs()]
            .map(|base| [exponent.lower, exponent.upper].map(|exponent| libm::pow(base, exponent)));
        let [[a, b], [c, d]] = corners;
        spanning([a, b, c, d], LIBM_ERROR).within(0.0, f64::INFINITY)
    }

    /// The value of a single whole number.
    pub fn whole(self) -> Option<f64> {
        (self.lower == self.upper && self.lower.fract() == 0.0).then_some(self.lower)
    }

    fn whole_power(self, n: f64) -> Self {
        if n == 0.0 {
            return Self::ONE;
        } else if n == 1.0 {
            return self;
        } else if n < 0.0 && self.contains(0.0) {
            return Self::ENTIRE;
        }
        let base = if n % 2.0 == 0.0 { self.abs() } else { self };
        let ends = [base.lower, base.upper].map(|end| fixed_power(end, n));
        // A tape whose exponent varies calls `libm` even where the exponent is whole.
        spanning(ends, power_error(n).max(LIBM_ERROR)).within(
            if base.lower >= 0.0 { 0.0 } else { f64::NEG_INFINITY },
            if base.upper <= 0.0 { 0.0 } else { f64::INFINITY },
        )
    }

    /// Subtracts 1, exactly for a whole number.
    pub fn decrement(self) -> Self {
        const EXACT_BELOW: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
        match self.whole() {
            Some(n) if n.abs() < EXACT_BELOW => Self::point(n - 1.0),
            _ => self - Self::ONE,
        }
    }
}
