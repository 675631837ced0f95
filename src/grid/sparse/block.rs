//! Arithmetic in two dimensions, on plain arrays so that it is quick in debug builds too.

use std::ops::{AddAssign, Mul, SubAssign};

/// Two numbers of one bus: active and reactive power, or angle and voltage.
pub type Pair = [f64; 2];

#[inline]
pub fn add(left: Pair, right: Pair) -> Pair {
    [left[0] + right[0], left[1] + right[1]]
}

#[inline]
pub fn subtract(left: Pair, right: Pair) -> Pair {
    [left[0] - right[0], left[1] - right[1]]
}

#[inline]
pub fn scaled(factor: f64, pair: Pair) -> Pair {
    [factor * pair[0], factor * pair[1]]
}

#[inline]
pub fn dot(left: Pair, right: Pair) -> f64 {
    left[0] * right[0] + left[1] * right[1]
}

#[inline]
pub fn length(pair: Pair) -> f64 {
    dot(pair, pair).sqrt()
}

/// A 2 × 2 matrix, by rows.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Block(pub [Pair; 2]);

impl Block {
    pub const IDENTITY: Self = Self::diagonal([1.0; 2]);

    pub const fn diagonal([first, second]: Pair) -> Self {
        Self([[first, 0.0], [0.0, second]])
    }

    #[inline]
    pub fn transposed(self) -> Self {
        let [[a, b], [c, d]] = self.0;
        Self([[a, c], [b, d]])
    }

    #[inline]
    pub fn determinant(self) -> f64 {
        let [[a, b], [c, d]] = self.0;
        a * d - b * c
    }

    /// Not finite if the block is singular.
    #[inline]
    pub fn inverse(self) -> Self {
        let [[a, b], [c, d]] = self.0;
        let factor = self.determinant().recip();
        Self([scaled(factor, [d, -b]), scaled(factor, [-c, a])])
    }
}

impl Mul<Pair> for Block {
    type Output = Pair;

    #[inline]
    fn mul(self, pair: Pair) -> Pair {
        [dot(self.0[0], pair), dot(self.0[1], pair)]
    }
}

impl Mul for Block {
    type Output = Self;

    #[inline]
    fn mul(self, right: Self) -> Self {
        let columns = right.transposed();
        Self([columns * self.0[0], columns * self.0[1]])
    }
}

impl AddAssign for Block {
    #[inline]
    fn add_assign(&mut self, right: Self) {
        self.0 = [add(self.0[0], right.0[0]), add(self.0[1], right.0[1])];
    }
}

impl SubAssign for Block {
    #[inline]
    fn sub_assign(&mut self, right: Self) {
        self.0 = [subtract(self.0[0], right.0[0]), subtract(self.0[1], right.0[1])];
    }
}
