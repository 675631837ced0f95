//! One operation over intervals of its operands a and b.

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
        is_regular(operation, a, b).then(|| {
            let (value, first, second) = expand(operation, a, b);
            Self { value, first, second, rounding: rounding(operation, value, b.lower) }
        })
    }
}

fn is_regular(operation: Operation, a: Interval, b: Interval) -> bool {
    match operation {
        Operation::Divide => !b.contains(0.0),
        Operation::Power | Operation::Sqrt | Operation::Log => a.lower > 0.0,
        Operation::FixedPower if b.whole().is_some() => b.lower >= 0.0 || !a.contains(0.0),
        Operation::FixedPower => a.lower > 0.0 || (a.lower == 0.0 && b.lower > 1.0),
        Operation::Tan => !a.cos().contains(0.0),
        _ => true,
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
    }
}

fn rounding(operation: Operation, value: Interval, exponent: f64) -> f64 {
    use Operation::*;
    let (relative, absolute) = match operation {
        Negate => (0.0, 0.0),
        Add | Subtract | Sqrt => (ROUNDOFF, 0.0),
        Multiply | Divide | Square => (ROUNDOFF, UNDERFLOW),
        FixedPower => (power_error(exponent), UNDERFLOW),
        Power | Exp | Log | Sin | Cos | Tan | Atan | Tanh => (LIBM_ERROR, UNDERFLOW),
    };
    add_up(mul_up(relative, value.magnitude()), absolute)
}
