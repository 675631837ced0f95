//! Enclosures for long recurrences, on which plain intervals wrap.
//!
//! In `x - 0.1*x` an interval's width is multiplied by 1.1 where the truth has 0.9, and over many
//! steps that compounds. Here every quantity q (a value's deviation, its rounding error, each first
//! and second derivative) is written as
//!
//!   q_k = p_a q_a + p_b q_b + s_k,
//!
//! with the slopes p at the box's centre, and all the rest in the interval s_k. The width of each s_j
//! then reaches step k through the true sensitivity G_kj, signs and all, as in affine arithmetic.
//! One G serves all quantities.

use super::interval::{Interval, add_up, mul_up, norm_up};
use super::local::Local;
use super::{Enclosure, spectrum};
use crate::language::tape::{Step, Tape};
use crate::problem::kernel::{add_scaled, sum_of};

/// Intervals wrap if they overstate the largest sensitivity by this factor.
const WRAPPING: f64 = 1e3;
/// No shorter tape is a long recurrence.
const FEWEST_STEPS: usize = 24;
/// Multiplications that one call may spend, and numbers that it may hold.
const MOST_WORK: usize = 60_000_000;
const MOST_HELD: usize = 4_000_000;

/// The places of the quantities: then come the gradient and the Hessian's upper triangle.
const DEVIATION: usize = 0;
const ROUNDING: usize = 1;
const GRADIENT: usize = 2;

/// One slot of the tape.
#[derive(Clone, Default)]
struct Slot {
    /// Holds the exact and the computed values on the box.
    value: Option<Interval>,
    /// G_kj, for each j up to k. Dropped after the slot's last use.
    sensitivities: Vec<f64>,
    /// Each quantity lies within its radius of its centre.
    centres: Vec<f64>,
    radii: Vec<f64>,
}

impl Slot {
    /// Of a slot that is still in use.
    fn is_constant(&self) -> bool {
        self.sensitivities.is_empty()
    }

    fn quantity(&self, q: usize) -> Interval {
        Interval::point(self.centres[q]) + Interval::new(-self.radii[q], self.radii[q])
    }
}

/// For each output, None if it is singular on the box. None at all if intervals do not wrap here,
/// or if this would cost too much.
pub fn enclose(tape: &Tape, lower: &[f64], upper: &[f64]) -> Option<Vec<Option<Enclosure>>> {
    let n = tape.variables;
    let count = GRADIENT + n + n.saturating_mul(n + 1) / 2;
    let pairs = tape.slots().saturating_mul(tape.slots()) / 2;
    let is_affordable = pairs.saturating_mul(count) <= MOST_WORK && pairs <= MOST_HELD;
    (tape.steps.len() >= FEWEST_STEPS && is_affordable).then_some(())?;
    let middle: Vec<f64> = lower.iter().zip(upper).map(|(a, b)| a.midpoint(*b)).collect();
    let mut at_middle = vec![0.0; tape.slots()];
    tape.run(&middle, &mut at_middle);
    let slopes: Vec<[f64; 2]> = (tape.first_step()..)
        .zip(&tape.steps)
        .map(|(k, step)| {
            let [a, b] = step.operands();
            let slopes = step.operation.partials(at_middle[a], at_middle[b], at_middle[k]);
            [(a, slopes[0]), (b, slopes[1])]
                .map(|(slot, slope)| if tape.is_constant(slot) { 0.0 } else { slope })
        })
        .collect();
    (at_middle.iter().all(|value| value.is_finite()) && wraps(tape, &slopes)).then_some(())?;

    let mut sweep = Sweep { n, count, slots: Vec::new(), sources: vec![Vec::new(); count] };
    for k in 0..tape.first_step() {
        let side =
            if k < n { Interval::new(lower[k], upper[k]) } else { Interval::point(at_middle[k]) };
        sweep.add_input(side, at_middle[k]);
    }
    let mut last_uses = vec![0; tape.slots()];
    tape.steps
        .iter()
        .enumerate()
        .for_each(|(k, step)| step.operands().iter().for_each(|&slot| last_uses[slot] = k));
    for (k, step) in tape.steps.iter().enumerate() {
        sweep.add_step(*step, slopes[k], &at_middle);
        for slot in step.operands().into_iter().filter(|&slot| last_uses[slot] == k) {
            sweep.slots[slot].sensitivities = Vec::new();
        }
    }
    Some(tape.outputs.iter().map(|&slot| sweep.enclosure(slot)).collect())
}

/// Compares the true effect of a change in all variables with what intervals would make of it.
fn wraps(tape: &Tape, slopes: &[[f64; 2]]) -> bool {
    let seed = |slot: usize| if slot < tape.variables { 2.0 + libm::sin(slot as f64) } else { 0.0 };
    let mut effects: Vec<[f64; 2]> = (0..tape.first_step()).map(|slot| [seed(slot); 2]).collect();
    for (step, [p, q]) in tape.steps.iter().zip(slopes) {
        let [a, b] = step.operands().map(|slot| effects[slot]);
        effects.push([p * a[0] + q * b[0], p.abs() * a[1] + q.abs() * b[1]]);
    }
    let largest =
        |k: usize| effects.iter().fold(0.0_f64, |largest, effect| largest.max(effect[k].abs()));
    largest(1) > WRAPPING * largest(0)
}

struct Sweep {
    n: usize,
    count: usize,
    slots: Vec<Slot>,
    /// For each quantity, the radius of each s_j.
    sources: Vec<Vec<f64>>,
}

impl Sweep {
    fn add_input(&mut self, side: Interval, middle: f64) {
        let k = self.slots.len();
        let (mut centres, mut radii) = (vec![0.0; self.count], vec![0.0; self.count]);
        let mut sensitivities = Vec::new();
        if k < self.n {
            (centres[GRADIENT + k], radii[DEVIATION]) =
                (1.0, (side - Interval::point(middle)).magnitude());
            sensitivities = (0..=k).map(|j| f64::from(j == k)).collect();
        }
        self.sources.iter_mut().zip(&radii).for_each(|(sources, radius)| sources.push(*radius));
        self.slots.push(Slot { value: Some(side), sensitivities, centres, radii });
    }

    fn add_step(&mut self, step: Step, slopes: [f64; 2], at_middle: &[f64]) {
        let (k, operands) = (self.slots.len(), step.operands().map(|slot| &self.slots[slot]));
        let local = operands[0]
            .value
            .zip(operands[1].value)
            .and_then(|(a, b)| Local::new(step.operation, a, b));
        let rests = local.map(|local| self.rests(&local, operands, slopes));
        let Some((local, rests)) = local
            .zip(rests)
            .filter(|(_, rests)| rests.iter().all(|rest| rest.magnitude().is_finite()))
        else {
            self.sources.iter_mut().for_each(|sources| sources.push(0.0));
            return self.slots.push(Slot::default());
        };
        let mut sensitivities = vec![0.0; k + 1];
        sensitivities[k] = 1.0;
        for (operand, slope) in operands.into_iter().zip(slopes) {
            add_scaled(&mut sensitivities, slope, &operand.sensitivities);
        }
        let [mut centres, mut radii] = [self.count; 2].map(Vec::with_capacity);
        for (q, rest) in rests.into_iter().enumerate() {
            let terms = operands.into_iter().zip(slopes);
            let sum = terms.clone().fold(rest, |sum, (operand, slope)| {
                sum + Interval::point(slope) * Interval::point(operand.centres[q])
            });
            // G is rounded too, by two roundings of each of its terms.
            let passed = terms.fold(0.0, |sum, (operand, slope)| {
                add_up(sum, mul_up(slope.abs(), operand.radii[q]))
            });
            let centre = sum.lower.midpoint(sum.upper);
            self.sources[q].push(add_up(
                (sum - Interval::point(centre)).magnitude(),
                mul_up(2.0 * f64::EPSILON, passed),
            ));
            // Widths can only cancel where two operands bring them together.
            let radius = if slopes.contains(&0.0) {
                add_up(passed, self.sources[q][k])
            } else {
                sum_of(&sensitivities, &self.sources[q], |entry, source| entry.abs() * source)
            };
            centres.push(centre);
            radii.push(if radius == 0.0 {
                0.0
            } else {
                add_up(mul_up(radius, 1.0 + (k + 2) as f64 * f64::EPSILON), f64::MIN_POSITIVE)
            });
        }
        let mut slot = Slot { value: None, sensitivities, centres, radii };
        let near = Interval::point(at_middle[k]) + slot.quantity(DEVIATION);
        slot.value = slot
            .radii
            .iter()
            .all(|radius| radius.is_finite())
            .then(|| local.value.within(near.lower, near.upper));
        self.slots.push(slot);
    }

    /// s_k for each quantity, by the mean value theorem and the chain rule.
    fn rests(&self, local: &Local, operands: [&Slot; 2], slopes: [f64; 2]) -> Vec<Interval> {
        let [a, b] = operands;
        let excess = [0, 1].map(|k| local.first[k] - Interval::point(slopes[k]));
        let mut rests = vec![Interval::ZERO; self.count];
        // A sum has no excess, and a constant no deviation.
        for (excess, operand) in excess.into_iter().zip(operands) {
            if excess != Interval::ZERO && !operand.is_constant() {
                (0..self.count).for_each(|q| rests[q] += excess * operand.quantity(q));
            }
        }
        let rounding = Interval::new(-local.rounding, local.rounding);
        // The value at the centre was rounded, and so is any that is compared with it.
        rests[DEVIATION] += rounding + rounding;
        rests[ROUNDING] += rounding;
        let [aa, ab, bb] = local.second;
        let is_curved = |second, [a, b]: [&Slot; 2]| {
            second != Interval::ZERO && !a.is_constant() && !b.is_constant()
        };
        if !(is_curved(aa, [a, a]) || is_curved(ab, [a, b]) || is_curved(bb, [b, b])) {
            return rests;
        }
        let [by_a, by_b] = operands
            .map(|operand| (0..self.n).map(|j| operand.quantity(GRADIENT + j)).collect::<Vec<_>>());
        for (rest, (i, j)) in rests[GRADIENT + self.n..].iter_mut().zip(triangle(self.n)) {
            *rest += aa * by_a[i] * by_a[j]
                + ab * (by_a[i] * by_b[j] + by_b[i] * by_a[j])
                + bb * by_b[i] * by_b[j];
        }
        rests
    }

    fn enclosure(&self, slot: usize) -> Option<Enclosure> {
        let slot = &self.slots[slot];
        let value = slot.value?;
        let gradient: Vec<_> = (0..self.n).map(|j| (j, slot.quantity(GRADIENT + j))).collect();
        let entries =
            (GRADIENT + self.n..).zip(triangle(self.n)).map(|(q, (i, j))| (i, j, slot.quantity(q)));
        let hessian: Vec<_> = entries.filter(|entry| entry.2 != Interval::ZERO).collect();
        let eigenvalues = spectrum::narrow(Interval::ENTIRE, &hessian, 0);
        Some(Enclosure {
            value,
            lipschitz: norm_up(gradient.iter().map(|entry| entry.1)),
            gradient,
            hessian: Some(hessian),
            smoothness: eigenvalues.magnitude().abs(),
            curvature_above: eigenvalues.upper.max(0.0).abs(),
            rounding: slot.quantity(ROUNDING).magnitude(),
        })
    }
}

/// The places of an upper triangle, row by row.
fn triangle(n: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..n).flat_map(move |i| (i..n).map(move |j| (i, j)))
}
