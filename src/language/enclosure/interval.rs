//! Interval arithmetic with outward rounding.
//!
//! WebAssembly has no rounding modes, so an inexact result steps to the neighbouring number.
//! Zeros stay exact, which keeps signs and sparsity.

use std::ops::{Add, AddAssign, Mul, Neg, Sub};

/// The real numbers from `lower` to `upper`. An infinite end means no bound on that side.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub lower: f64,
    pub upper: f64,
}

impl Interval {
    pub const ZERO: Self = Self::point(0.0);
    pub const ONE: Self = Self::point(1.0);
    pub const ENTIRE: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);

    pub const fn new(lower: f64, upper: f64) -> Self {
        Self { lower, upper }
    }

    pub const fn point(value: f64) -> Self {
        Self::new(value, value)
    }

    /// Holds the real number that `value` is the nearest double to.
    pub fn around(value: f64) -> Self {
        Self::new(value.next_down(), value.next_up())
    }

    pub fn contains(self, value: f64) -> bool {
        self.lower <= value && value <= self.upper
    }

    /// The largest absolute value.
    pub fn magnitude(self) -> f64 {
        self.upper.max(-self.lower)
    }

    pub fn width(self) -> f64 {
        self.upper - self.lower
    }

    pub fn abs(self) -> Self {
        Self::new(self.lower.max(-self.upper).max(0.0), self.magnitude())
    }

    /// Cuts off what is known to lie outside `lower..=upper`.
    pub fn within(self, lower: f64, upper: f64) -> Self {
        Self::new(self.lower.max(lower), self.upper.min(upper))
    }

    pub fn square(self) -> Self {
        let Self { lower, upper } = self.abs();
        Self::new(mul_down(lower, lower).max(0.0), mul_up(upper, upper))
    }

    /// For an interval without negative numbers.
    pub fn sqrt(self) -> Self {
        Self::new(self.lower.sqrt().next_down().max(0.0), sqrt_up(self.upper))
    }

    pub fn recip(self) -> Self {
        if self.contains(0.0) {
            return Self::ENTIRE;
        }
        let Self { lower, upper } = self.abs();
        let size = Self::new(upper.recip().next_down().max(0.0), lower.recip().next_up());
        if self.lower > 0.0 { size } else { -size }
    }
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self::new(-self.upper, -self.lower)
    }
}

impl Add for Interval {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self::new(-add_up(-self.lower, -other.lower), add_up(self.upper, other.upper))
    }
}

impl AddAssign for Interval {
    #[inline]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl Sub for Interval {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        let Self { lower: c, upper: d } = other;
        let without_sign_change = |Self { lower: a, upper: b }| {
            Self::new(
                mul_down(if c < 0.0 { b } else { a }, c),
                mul_up(if d < 0.0 { a } else { b }, d),
            )
        };
        if self.lower >= 0.0 {
            without_sign_change(self)
        } else if self.upper <= 0.0 {
            -without_sign_change(-self)
        } else {
            let Self { lower: a, upper: b } = self;
            Self::new(mul_down(a, d).min(mul_down(b, c)), mul_up(a, c).max(mul_up(b, d)))
        }
    }
}

/// At least a + b.
#[inline]
pub fn add_up(a: f64, b: f64) -> f64 {
    let sum = a + b;
    if a == 0.0 || b == 0.0 || sum == 0.0 { sum } else { sum.next_up() }
}

/// At least a * b. Infinity stands for some large number here, so zero times it is zero.
#[inline]
pub fn mul_up(a: f64, b: f64) -> f64 {
    if a == 0.0 || b == 0.0 {
        0.0
    } else if a.abs() == 1.0 || b.abs() == 1.0 {
        a * b
    } else {
        (a * b).next_up()
    }
}

#[inline]
fn mul_down(a: f64, b: f64) -> f64 {
    -mul_up(-a, b)
}

/// At least the square root.
pub fn sqrt_up(a: f64) -> f64 {
    if a == 0.0 || a == 1.0 { a } else { a.sqrt().next_up() }
}

/// At least the Euclidean norm of every vector with these entries.
pub fn norm_up(entries: impl IntoIterator<Item = Interval>) -> f64 {
    sqrt_up(entries.into_iter().map(|entry| entry.square().upper).fold(0.0, add_up))
}
