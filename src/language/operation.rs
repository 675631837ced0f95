//! The operations of a tape: their values and first derivatives.
//!
//! Transcendental functions come from `libm`, so every platform computes the same bits.

/// Whole exponents up to this size are computed by multiplication.
const LARGEST_MULTIPLIED_EXPONENT: f64 = 16.0;

/// A function of two operands a and b. Those from `Negate` on ignore b.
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
    Negate,
    Square,
    Sqrt,
    Exp,
    Log,
    Sin,
    Cos,
    Tan,
    Atan,
    Tanh,
}

impl Operation {
    pub const FUNCTIONS: [(&str, Self); 9] = [
        ("sqrt", Self::Sqrt),
        ("exp", Self::Exp),
        ("log", Self::Log),
        ("ln", Self::Log),
        ("sin", Self::Sin),
        ("cos", Self::Cos),
        ("tan", Self::Tan),
        ("atan", Self::Atan),
        ("tanh", Self::Tanh),
    ];

    pub fn named(name: &str) -> Option<Self> {
        Self::FUNCTIONS.iter().find(|function| function.0 == name).map(|function| function.1)
    }

    /// NaN outside the domain, poles included: an infinity there could turn finite again later.
    #[inline]
    pub fn apply(self, a: f64, b: f64) -> f64 {
        match self {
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
            Self::Divide | Self::Power | Self::Log => f64::NAN,
        }
    }

    /// The derivatives by a and by b, given the `value` that `apply` returned.
    #[inline]
    pub fn partials(self, a: f64, b: f64, value: f64) -> [f64; 2] {
        if value.is_nan() {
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
