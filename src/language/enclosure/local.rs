//! One operation over intervals of its operands a and b.

use std::f64::consts::{FRAC_2_SQRT_PI, LOG2_E, LOG10_E};

use super::elementary::{LIBM_ERROR, ROUNDOFF, UNDERFLOW, power_error};
use super::interval::{Interval, add_up, mul_up};
use crate::language::operation::Operation;

const ZERO: Interval = Interval::ZERO;
const ONE: Interval = Interval::ONE;
const TWO: Interval = Interval::point(2.0);

#[derive(Clone, Copy)]
pub struct Local {
    pub value: Interval,
    /// The derivatives by a and by b.
    pub first: [Interval; 2],
    /// The derivatives by a twice, by a and b, and by b twice.
    pub second: [Interval; 3],
    /// A bound on the error that computing this one operation adds.
    pub rounding: f64,
}

impl Local {
    /// `None` unless the operation is defined and has a slope for all these operands.
    pub fn new(operation: Operation, a: Interval, b: Interval) -> Option<Self> {
        (!operation.is_left_out() && is_regular(operation, a, b)).then(|| {
            let (value, first, second) = expand(operation, a, b);
            Self { value, first, second, rounding: rounding(operation, value, b.lower) }
        })
    }
}

fn is_regular(operation: Operation, a: Interval, b: Interval) -> bool {
    match operation {
        Operation::Divide => !b.contains(0.0),
        Operation::Cbrt => !a.contains(0.0),
        Operation::FixedPower if b.whole().is_some() => b.lower >= 0.0 || !a.contains(0.0),
        Operation::FixedPower => a.lower > 0.0 || (a.lower == 0.0 && b.lower > 1.0),
        Operation::Tan => !a.cos().contains(0.0),
        _ => {
            let [lower, upper] = operation.domain(b.lower);
            (lower.is_infinite() || a.lower > lower) && (upper.is_infinite() || a.upper < upper)
        }
    }
}

fn expand(
    operation: Operation,
    a: Interval,
    b: Interval,
) -> (Interval, [Interval; 2], [Interval; 3]) {
    let unary = |value, first, second| (value, [first, ZERO], [second, ZERO, ZERO]);
    match operation {
        Operation::Add => (a + b, [ONE, ONE], [ZERO; 3]),
        Operation::Subtract => (a - b, [ONE, -ONE], [ZERO; 3]),
        Operation::Multiply => (a * b, [b, a], [ZERO, ONE, ZERO]),
        Operation::Divide => {
            let inverse = b.recip();
            let (value, square) = (a * inverse, inverse.square());
            (value, [inverse, -a * square], [ZERO, -square, TWO * value * square])
        }
        Operation::Power => {
            let (value, lower_power, log) = (a.power(b), a.power(b.decrement()), a.log());
            let by_a_twice = b * b.decrement() * a.power(b.decrement().decrement());
            let second = [by_a_twice, lower_power * (ONE + b * log), value * log.square()];
            (value, [b * lower_power, value * log], second)
        }
        Operation::FixedPower => {
            let less = b.decrement();
            unary(a.power(b), b * a.power(less), b * less * a.power(less.decrement()))
        }
        Operation::Negate => unary(-a, -ONE, ZERO),
        Operation::Square => unary(a.square(), TWO * a, TWO),
        Operation::Sqrt => {
            let slope = (TWO * a.sqrt()).recip();
            unary(a.sqrt(), slope, -TWO * slope * slope.square())
        }
        Operation::Exp => {
            let value = a.exp();
            unary(value, value, value)
        }
        Operation::Log => unary(a.log(), a.recip(), -a.recip().square()),
        Operation::Sin => {
            let value = a.sin();
            unary(value, a.cos(), -value)
        }
        Operation::Cos => {
            let value = a.cos();
            unary(value, -a.sin(), -value)
        }
        Operation::Tan => {
            let value = a.tan();
            let slope = ONE + value.square();
            unary(value, slope, TWO * value * slope)
        }
        // The second derivatives of these two peak at 3√3/8 and 4/(3√3).
        Operation::Atan => {
            let slope = (ONE + a.square()).recip();
            unary(a.atan(), slope, (-TWO * a * slope.square()).within(-0.6496, 0.6496))
        }
        Operation::Tanh => {
            let value = a.tanh();
            let slope = (ONE - value.square()).within(0.0, 1.0);
            unary(value, slope, (-TWO * value * slope).within(-0.7699, 0.7699))
        }
        Operation::Max => larger(a, b),
        Operation::Min => {
            let (value, first, second) = larger(-a, -b);
            (-value, first, second.map(|entry| -entry))
        }
        Operation::Abs if a.lower > 0.0 => unary(a, ONE, ZERO),
        Operation::Abs if a.upper < 0.0 => unary(-a, -ONE, ZERO),
        Operation::Abs => unary(a.abs(), Interval::new(-1.0, 1.0), Interval::ENTIRE),
        Operation::Log2 | Operation::Log10 => {
            let (value, factor) = match operation {
                Operation::Log2 => (a.monotone(libm::log2), LOG2_E),
                _ => (a.monotone(libm::log10), LOG10_E),
            };
            let factor = Interval::around(factor);
            unary(value, factor * a.recip(), -factor * a.recip().square())
        }
        Operation::Cbrt => {
            let value = a.monotone(libm::cbrt);
            let slope = (Interval::point(3.0) * value.square()).recip();
            unary(value, slope, -TWO * slope.square() * value.recip())
        }
        Operation::Asin | Operation::Acos => {
            let slope = inverse_root(ONE - a.square());
            let bend = a * slope * slope.square();
            match operation {
                Operation::Asin => unary(a.monotone(libm::asin), slope, bend),
                _ => unary(a.monotone(libm::acos), -slope, -bend),
            }
        }
        Operation::Sinh | Operation::Cosh => {
            let (sinh, cosh) = (a.monotone(libm::sinh), a.abs().monotone(libm::cosh));
            match operation {
                Operation::Sinh => unary(sinh, cosh, sinh),
                _ => unary(cosh, sinh, cosh),
            }
        }
        Operation::Asinh | Operation::Acosh => {
            let (value, slope) = match operation {
                Operation::Asinh => (a.monotone(libm::asinh), inverse_root(a.square() + ONE)),
                _ => (a.monotone(libm::acosh), inverse_root(a.square() - ONE)),
            };
            unary(value, slope, -a * slope * slope.square())
        }
        Operation::Atanh => {
            let slope = (ONE - a.square()).recip();
            unary(a.monotone(libm::atanh), slope, TWO * a * slope.square())
        }
        Operation::Erf => {
            let slope = Interval::around(FRAC_2_SQRT_PI) * (-a.square()).exp();
            unary(a.monotone(libm::erf), slope, -TWO * a * slope)
        }
    }
}

/// Where a and b may cross, the slopes are those of either, and the curvature has no bound.
fn larger(a: Interval, b: Interval) -> (Interval, [Interval; 2], [Interval; 3]) {
    if a.lower > b.upper {
        (a, [ONE, ZERO], [ZERO; 3])
    } else if b.lower > a.upper {
        (b, [ZERO, ONE], [ZERO; 3])
    } else {
        let value = Interval::new(a.lower.max(b.lower), a.upper.max(b.upper));
        (value, [Interval::new(0.0, 1.0); 2], [Interval::ENTIRE; 3])
    }
}

/// 1/√a, where a is positive but for outward rounding.
fn inverse_root(a: Interval) -> Interval {
    a.within(0.0, f64::INFINITY).sqrt().recip()
}

fn rounding(operation: Operation, value: Interval, exponent: f64) -> f64 {
    use Operation::*;
    let (relative, absolute) = match operation {
        Negate | Abs | Max | Min => (0.0, 0.0),
        Add | Subtract | Sqrt => (ROUNDOFF, 0.0),
        Multiply | Divide | Square => (ROUNDOFF, UNDERFLOW),
        FixedPower => (power_error(exponent), UNDERFLOW),
        _ => (LIBM_ERROR, UNDERFLOW),
    };
    add_up(mul_up(relative, value.magnitude()), absolute)
}
