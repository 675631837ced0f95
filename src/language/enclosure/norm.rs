//! The root of a sum of squares, near where all of them are 0.
//!
//! Step by step, the root's infinite slope meets the squares' slopes of 0, and nothing is proved.
//! Taken whole, √(Σ wₖ eₖ²) changes by at most √wₖ per unit of each eₖ. Its curvature has no bound.

use super::elementary::{ROUNDOFF, UNDERFLOW};
use super::interval::{Interval, add_up, mul_up, sqrt_up};
use super::local::Local;
use crate::language::operation::Operation;
use crate::language::tape::Tape;

/// A sum with more operations than this is not taken apart.
const MOST_STEPS: usize = 2000;

pub struct Norm {
    /// The slot of each eₖ, and the range of the slope by it.
    pub terms: Vec<(usize, Interval)>,
    steps: usize,
}

impl Norm {
    /// If the slot `sum` holds a sum of squares and constants, with no negative weight.
    pub fn of(tape: &Tape, sum: usize) -> Option<Self> {
        let constant = |slot: usize| {
            tape.is_constant(slot)
                .then(|| tape.constants[slot - tape.variables])
                .filter(|value| *value >= 0.0)
        };
        let (mut norm, mut pending) = (Self { terms: Vec::new(), steps: 0 }, vec![(sum, 1.0)]);
        while let Some((slot, weight)) = pending.pop() {
            if constant(slot).is_some() {
                continue;
            }
            let step = tape
                .steps
                .get(slot.checked_sub(tape.first_step())?)
                .filter(|_| norm.steps < MOST_STEPS)?;
            let [a, b] = step.operands();
            norm.steps += 1;
            match (step.operation, constant(a), constant(b)) {
                (Operation::Add, ..) => pending.extend([(a, weight), (b, weight)]),
                (Operation::Multiply, Some(factor), _) => pending.push((b, mul_up(weight, factor))),
                (Operation::Multiply, _, Some(factor)) => pending.push((a, mul_up(weight, factor))),
                (Operation::Divide, _, Some(divisor)) => {
                    pending.push((a, (weight / divisor).next_up()))
                }
                (Operation::Square, ..) => {
                    norm.terms.push((a, Interval::new(-sqrt_up(weight), sqrt_up(weight))))
                }
                _ => return None,
            }
        }
        Some(norm)
    }

    /// The root's step, with the rounding of the whole sum. Its slopes are those of `terms`.
    pub fn local(&self, sum: Interval) -> Local {
        let value = sum.within(0.0, f64::INFINITY).sqrt();
        let steepest = self.terms.iter().fold(1.0_f64, |steepest, term| steepest.max(term.1.upper));
        // Squares that underflow are lost, which costs their root.
        let lost = mul_up(steepest, sqrt_up(self.steps as f64 * UNDERFLOW));
        let rounding = add_up(mul_up((self.steps + 2) as f64 * ROUNDOFF, value.upper), lost);
        Local {
            value,
            first: [Interval::ENTIRE, Interval::ZERO],
            second: [Interval::ENTIRE, Interval::ZERO, Interval::ZERO],
            rounding,
        }
    }
}
