//! Proved bounds on each function and its derivatives over a box.
//!
//! One forward pass encloses the value of every step. A reverse sweep per function then encloses
//! its adjoints, the derivatives of the function by each step, and the rest follows from those:
//!
//! - the gradient is the adjoints of the variables;
//! - the rounding error is at most the sum of |adjoint| times each step's own error, to all orders,
//!   because the enclosures hold the computed values as well as the exact ones;
//! - the Hessian is the sum of adjoint times each step's own curvature (see `hessian`).
//!
//! "Exact" means real arithmetic on the tape, whose constants are the nearest doubles.

mod elementary;
mod hessian;
mod interval;
mod local;
mod norm;
mod recurrence;
mod spectrum;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

pub use self::interval::Interval;
use self::{
    hessian::{Curvature, InnerGradients},
    interval::{add_up, mul_up, norm_up},
    local::Local,
    norm::Norm,
};
use super::operation::Operation;
use super::sparsity::{Row, Sparsity};
use super::tape::Tape;

/// Multiplications that one call may spend on listing Hessians, unless it is to list none.
pub const HESSIAN_WORK: usize = 30_000_000;
/// The same for sharpening eigenvalue bounds, shared evenly among the functions.
const SPECTRUM_WORK: usize = 30_000_000;
/// Plain intervals are not worth a try on a function whose range they overstate by this factor.
const OVERSTATED: f64 = 4.0;

/// What holds for one function everywhere in a box.
///
/// If the box touches a singularity of the function, every bound is infinite.
#[derive(Clone, Debug, PartialEq)]
pub struct Enclosure {
    /// Holds the exact values and the computed ones.
    pub value: Interval,
    /// By ascending variable. Entries left out are zero.
    pub gradient: Vec<(usize, Interval)>,
    /// The upper triangle, row by row; entries left out are zero. `None` at a singularity, or if
    /// it is too large to list, in which case the bounds below still hold.
    pub hessian: Option<Vec<(usize, usize, Interval)>>,
    /// At least the norm of the gradient.
    pub lipschitz: f64,
    /// At least the spectral norm of the Hessian. Exactly 0 for a linear function.
    pub smoothness: f64,
    /// At least 0 and the largest eigenvalue of the Hessian of the function as written.
    pub curvature_above: f64,
    /// At least the distance between a computed value and the exact one.
    pub rounding: f64,
}

impl Enclosure {
    /// At most the norm of the gradient, anywhere in the box.
    pub fn least_slope(&self) -> f64 {
        let squares = self.gradient.iter().map(|(_, slope)| slope.square().lower);
        squares.sum::<f64>().sqrt() * (1.0 - 1e-9)
    }

    /// At most the spectral norm of the Hessian, anywhere in the box. 0 if it is not listed.
    pub fn least_curvature(&self, variables: usize) -> f64 {
        let entries = self.hessian.as_deref().unwrap_or_default();
        // Power iteration: |Hv| is such a bound for any unit v.
        let mut v: Vec<f64> = (1..=variables).map(|j| libm::sin(j as f64)).collect();
        let mut least = 0.0;
        for _ in 0..if entries.is_empty() { 0 } else { 20 } {
            let length = norm_up(v.iter().copied().map(Interval::point));
            let mut product = vec![Interval::ZERO; variables];
            for &(j, k, entry) in entries {
                product[j] += entry * Interval::point(v[k] / length);
                if j != k {
                    product[k] += entry * Interval::point(v[j] / length);
                }
            }
            least = product.iter().map(|entry| entry.square().lower).sum::<f64>().sqrt().max(least);
            v = product.iter().map(|entry| entry.upper).collect();
        }
        least * (1.0 - 1e-9)
    }

    fn singular(row: &Row) -> Self {
        Self::unknown(row.variables.iter().map(|&j| j as usize))
    }

    /// Holds any function of these variables.
    pub fn unknown(variables: impl Iterator<Item = usize>) -> Self {
        Self {
            value: Interval::ENTIRE,
            gradient: variables.map(|j| (j, Interval::ENTIRE)).collect(),
            hessian: None,
            lipschitz: f64::INFINITY,
            smoothness: f64::INFINITY,
            curvature_above: f64::INFINITY,
            rounding: f64::INFINITY,
        }
    }
}

/// One enclosure per output. Sides of the box may be infinite.
pub fn enclose(
    tape: &Tape,
    sparsity: &Sparsity,
    lower: &[f64],
    upper: &[f64],
    hessian_work: usize,
) -> Vec<Enclosure> {
    let (forward, all) = (run_forward(tape, lower, upper), 0..tape.outputs.len());
    let Some(mut enclosures) = recurrence::enclose(tape, lower, upper) else {
        return enclose_plainly(tape, sparsity, &forward, &Vec::from_iter(all), hessian_work);
    };
    // Short formulas beside the recurrence may have it either way, and so may any on a wide box.
    let is_settled = |i: usize| {
        let plain = forward.values[tape.outputs[i]].width();
        enclosures[i].as_ref().is_some_and(|tight| OVERSTATED * tight.value.width() < plain)
    };
    let open: Vec<usize> = all.filter(|&i| !is_settled(i)).collect();
    for (&i, plain) in open.iter().zip(enclose_plainly(tape, sparsity, &forward, &open, 0)) {
        let is_better = |tight: &Enclosure| {
            plain.smoothness != 0.0 && tight.lipschitz <= plain.lipschitz * (1.0 + 1e-6)
        };
        enclosures[i] = enclosures[i].take().filter(is_better).or(Some(plain));
    }
    enclosures.into_iter().flatten().collect()
}

fn enclose_plainly(
    tape: &Tape,
    sparsity: &Sparsity,
    Forward { values, locals, norms }: &Forward,
    outputs: &[usize],
    mut hessian_work: usize,
) -> Vec<Enclosure> {
    let inner = InnerGradients::new(tape, locals);
    let mut adjoints = vec![Interval::ZERO; tape.slots()];
    let spectrum_work = SPECTRUM_WORK / tape.outputs.len();

    let mut enclose_row = |output: usize, row: &Row| {
        let steps = row.steps.iter().map(|&slot| slot as usize - tape.first_step());
        let steps: Vec<_> = steps.map(|k| Some((k, locals[k].as_ref()?))).collect::<Option<_>>()?;
        let mut curvature = Curvature::default();
        let mut rounding = 0.0;
        adjoints[output] = Interval::ONE;
        for (k, local) in steps {
            let adjoint = std::mem::replace(&mut adjoints[tape.first_step() + k], Interval::ZERO);
            let operands = tape.steps[k].operands();
            let own = [0, 1].map(|k| (operands[k], local.first[k]));
            for &(slot, partial) in norms.get(&k).map_or(&own[..], |norm| &norm.terms) {
                if !tape.is_constant(slot) {
                    adjoints[slot] += adjoint * partial;
                }
            }
            curvature.add_step(adjoint, local, operands.map(|slot| inner.of(slot)));
            // After an overflow even a zero adjoint does not help: 0 * inf is computed as NaN.
            let weight = if local.rounding.is_finite() { adjoint.magnitude() } else { 1.0 };
            rounding = add_up(rounding, mul_up(weight, local.rounding));
        }
        let gradient: Vec<_> = (row.variables.iter().map(|&j| j as usize))
            .map(|j| (j, std::mem::replace(&mut adjoints[j], Interval::ZERO)))
            .collect();

        let hessian = curvature.assemble(tape.variables, &mut hessian_work);
        let mut eigenvalues = curvature.eigenvalues();
        if let Some(hessian) = &hessian {
            eigenvalues = spectrum::narrow(eigenvalues, hessian, spectrum_work);
        }
        Some(Enclosure {
            value: values[output],
            lipschitz: norm_up(gradient.iter().map(|entry| entry.1)),
            gradient,
            hessian,
            smoothness: eigenvalues.magnitude().abs(),
            curvature_above: eigenvalues.upper.max(0.0).abs(),
            rounding,
        })
    };
    (sparsity.rows(tape, outputs.iter().copied()))
        .map(|(output, row)| enclose_row(output, &row).unwrap_or_else(|| Enclosure::singular(&row)))
        .collect()
}

struct Forward {
    /// Of each slot.
    values: Vec<Interval>,
    /// Each step's own derivatives, unless it is singular.
    locals: Vec<Option<Local>>,
    /// The norms that may be 0, by their steps.
    norms: BTreeMap<usize, Norm>,
}

fn run_forward(tape: &Tape, lower: &[f64], upper: &[f64]) -> Forward {
    assert!(lower.len() == tape.variables && upper.len() == tape.variables);
    let sides = lower.iter().zip(upper).map(|(&lower, &upper)| {
        let is_valid = lower <= upper && lower < f64::INFINITY && upper > f64::NEG_INFINITY;
        if is_valid { Interval::new(lower, upper) } else { Interval::ENTIRE }
    });
    let mut values = Vec::with_capacity(tape.slots());
    values.extend(sides.chain(tape.constants.iter().copied().map(Interval::point)));
    let mut norms = BTreeMap::new();
    let locals = tape.steps.iter().enumerate().map(|(k, step)| {
        let [a, b] = step.operands().map(|slot| values[slot]);
        let local = Local::new(step.operation, a, b).or_else(|| {
            let norm = (step.operation == Operation::Sqrt)
                .then(|| Norm::of(tape, step.operands()[0]))??;
            Some(norms.entry(k).or_insert(norm).local(a))
        });
        values.push(local.map_or(Interval::ENTIRE, |local| local.value));
        local
    });
    let locals = locals.collect();
    Forward { values, locals, norms }
}
