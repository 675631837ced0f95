//! The operations of a tape: their values and first derivatives.
//!
//! Transcendental functions come from `libm`, so every platform computes the same bits.

use std::f64::consts::{FRAC_2_SQRT_PI, LOG2_E, LOG10_E};

/// Whole exponents up to this size are computed by multiplication.
const LARGEST_MULTIPLIED_EXPONENT: f64 = 16.0;

/// A function of two operands a and b. Those from `Negate` on ignore b.
///
/// `Max`, `Min` and `Abs` have corners. They occur only in an objective.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    /// a^b for a > 0.
    Power,
    /// a^b for a constant b. If b is whole, a may be negative.
    FixedPower,
    Max,
    Min,
    Negate,
    Abs,
    Square,
    Sqrt,
    Exp,
    Log,
    Sin,
    Cos,
    Tan,
    Atan,
    Tanh,
    Log2,
    Log10,
    Cbrt,
    Asin,
    Acos,
    Sinh,
    Cosh,
    Asinh,
    Acosh,
    Atanh,
    Erf,
}

impl Operation {
    /// The open range outside which a has no value or no slope, given b.
    pub fn domain(self, b: f64) -> [f64; 2] {
        match self {
            Self::Power | Self::Sqrt | Self::Log | Self::Log2 | Self::Log10 => [0.0, f64::INFINITY],
            Self::FixedPower if b.fract() != 0.0 => [0.0, f64::INFINITY],
            Self::Asin | Self::Acos | Self::Atanh => [-1.0, 1.0],
            Self::Acosh => [1.0, f64::INFINITY],
            _ => [f64::NEG_INFINITY, f64::INFINITY],
        }
    }

    pub fn has_corner(self) -> bool {
        matches!(self, Self::Max | Self::Min | Self::Abs)
    }

    /// The page's compact module lacks the rarer functions.
    #[inline(always)]
    pub fn is_left_out(self) -> bool {
        cfg!(compact) && self as u8 >= Self::Log2 as u8
    }

    /// NaN outside the domain, poles included: an infinity there could turn finite again later.
    #[cfg_attr(not(compact), inline(always))]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
            _ if self.is_left_out() => f64::NAN,
            Self::Add => a + b,
            Self::Subtract => a - b,
            Self::Multiply => a * b,
            Self::Divide if b != 0.0 => a / b,
            Self::Power if a > 0.0 && !b.is_nan() => libm::pow(a, b),
            Self::FixedPower => fixed_power(a, b),
            Self::Negate => -a,
            Self::Square => a * a,
            Self::Sqrt => a.sqrt(),
            Self::Exp => libm::exp(a),
            Self::Log if a > 0.0 => libm::log(a),
            Self::Sin => libm::sin(a),
            Self::Cos => libm::cos(a),
            Self::Tan => libm::tan(a),
            Self::Atan => libm::atan(a),
            Self::Tanh => libm::tanh(a),
            Self::Max | Self::Min if a.is_nan() || b.is_nan() => f64::NAN,
            Self::Max => a.max(b),
            Self::Min => a.min(b),
            Self::Abs => a.abs(),
            Self::Log2 if a > 0.0 => libm::log2(a),
            Self::Log10 if a > 0.0 => libm::log10(a),
            Self::Cbrt => libm::cbrt(a),
            Self::Asin => libm::asin(a),
            Self::Acos => libm::acos(a),
            Self::Sinh => libm::sinh(a),
            Self::Cosh => libm::cosh(a),
            Self::Asinh => libm::asinh(a),
            Self::Acosh if a >= 1.0 => libm::acosh(a),
            Self::Atanh if a.abs() < 1.0 => libm::atanh(a),
            Self::Erf => libm::erf(a),
            Self::Divide | Self::Power | Self::Log | Self::Log2 | Self::Log10 => f64::NAN,
            Self::Acosh | Self::Atanh => f64::NAN,
        }
    }

    /// The derivatives by a and by b, given the `value` that `apply` returned.
    #[cfg_attr(not(compact), inline(always))]
    pub fn partials(self, a: f64, b: f64, value: f64) -> [f64; 2] {
        if value.is_nan() || self.is_left_out() {
            return [f64::NAN; 2];
        }
        match self {
            Self::Add => [1.0, 1.0],
            Self::Subtract => [1.0, -1.0],
            Self::Multiply => [b, a],
            Self::Divide => [1.0 / b, -value / b],
            Self::Power => [b * value / a, value * libm::log(a)],
            Self::FixedPower if b == 0.0 => [0.0, 0.0],
            Self::FixedPower => [b * fixed_power(a, b - 1.0), 0.0],
            Self::Negate => [-1.0, 0.0],
            Self::Square => [2.0 * a, 0.0],
            Self::Sqrt => [0.5 / value, 0.0],
            Self::Exp => [value, 0.0],
            Self::Log => [1.0 / a, 0.0],
            Self::Sin => [libm::cos(a), 0.0],
            Self::Cos => [-libm::sin(a), 0.0],
            Self::Tan => [1.0 + value * value, 0.0],
            Self::Atan => [1.0 / (1.0 + a * a), 0.0],
            // 1 - tanh² would cancel to nothing far from the origin.
            Self::Tanh => [fixed_power(libm::cosh(a), -2.0), 0.0],
            Self::Max | Self::Min => [f64::from(value == a), f64::from(value != a)],
            Self::Abs => [a.signum(), 0.0],
            Self::Log2 => [LOG2_E / a, 0.0],
            Self::Log10 => [LOG10_E / a, 0.0],
            Self::Cbrt => [1.0 / (3.0 * value * value), 0.0],
            Self::Asin => [1.0 / ((1.0 - a) * (1.0 + a)).sqrt(), 0.0],
            Self::Acos => [-1.0 / ((1.0 - a) * (1.0 + a)).sqrt(), 0.0],
            Self::Sinh => [libm::cosh(a), 0.0],
            Self::Cosh => [libm::sinh(a), 0.0],
            Self::Asinh => [1.0 / libm::hypot(a, 1.0), 0.0],
            Self::Acosh => [1.0 / ((a - 1.0) * (a + 1.0)).sqrt(), 0.0],
            Self::Atanh => [1.0 / ((1.0 - a) * (1.0 + a)), 0.0],
            Self::Erf => [FRAC_2_SQRT_PI * libm::exp(-a * a), 0.0],
        }
    }
}

/// Whether a power with this exponent is computed by multiplication.
pub fn is_multiplied(exponent: f64) -> bool {
    exponent.abs() <= LARGEST_MULTIPLIED_EXPONENT && exponent.fract() == 0.0
}

pub fn fixed_power(base: f64, exponent: f64) -> f64 {
    if base.is_nan() || (base == 0.0 && exponent < 0.0) {
        return f64::NAN;
    }
    if !is_multiplied(exponent) {
        return libm::pow(base, exponent);
    }
    let (mut product, mut square, mut bits) = (1.0, base, exponent.abs() as u32);
    while bits > 0 {
        if bits & 1 == 1 {
            product *= square;
        }
        square *= square;
        bits >>= 1;
    }
    if exponent < 0.0 { 1.0 / product } else { product }
}
