//! An objective's corners, rewritten exactly.
//!
//! Where the objective only gets worse as max(a, b) grows, that is replaced by a new variable t
//! with the known constraints a <= t and b <= t. At an optimum t is the maximum. Likewise for abs,
//! and for min where the objective only gets better as it grows. Other corners stay as they are.

use super::graph::{Graph, Term, UNUSED};
use super::known::{Known, Row, variables};
use super::model::Model;
use super::operation::Operation::{self, *};
use super::source::Extent;
use super::tape::Tape;
use crate::problem::{PerFunction, Sense};
use crate::spec::Spec;

/// Each new variable starts this share of its corner's size, or of 1, away from the corner.
const HEADROOM: f64 = 0.1;

/// Bits that say how the quantity minimized may respond when a slot's value grows.
const RISES: u8 = 1;
const FALLS: u8 = 2;

pub struct Epigraph {
    /// The functions, with the new variables after the old.
    tape: Tape,
    pub known: Known,
    /// For each new variable, the slot of its corner on the old tape.
    corners: Vec<usize>,
}

impl Epigraph {
    /// None if no corner can be rewritten.
    pub fn of(tape: &Tape, sense: Sense) -> Option<Self> {
        tape.steps.iter().any(|step| step.operation.has_corner()).then_some(())?;
        let (owners, corners) = assign_variables(tape, sense);
        (!corners.is_empty()).then_some(())?;
        let (mut graph, size) = (Graph::default(), tape.variables + corners.len());
        let mut slots = variables(&mut graph, size);
        let stand_ins = slots.split_off(tape.variables);
        slots.extend(tape.constants.iter().copied().map(Term::Constant));
        let mut terms = Vec::new();
        for step in &tape.steps {
            let [a, b] = step.operands().map(|slot| slots[slot]);
            let Some(t) = owners[slots.len()].map(|k| stand_ins[k]) else {
                slots.push(graph.apply(step.operation, a, b));
                continue;
            };
            let b = if step.operation == Abs { graph.apply(Negate, a, UNUSED) } else { b };
            for piece in [a, b].into_iter().filter(|&piece| piece != t) {
                let [small, large] = if step.operation == Min { [t, piece] } else { [piece, t] };
                terms.push(graph.apply(Subtract, small, large));
            }
            slots.push(t);
        }
        let row = |k| Row {
            name: format!("piece {k} of the objective"),
            is_equality: false,
            at: Extent::default(),
        };
        let known =
            Known { rows: (1..=terms.len()).map(row).collect(), tape: graph.tape(size, &terms) };
        let outputs: Vec<Term> = tape.outputs.iter().map(|&slot| slots[slot]).collect();
        Some(Self { tape: graph.tape(size, &outputs), known, corners })
    }

    /// Values of the new variables that keep their constraints at `x`, with room to spare.
    fn start(&self, original: &Tape, x: &[f64]) -> Vec<f64> {
        let mut slots = [x, &original.constants].concat();
        for step in &original.steps {
            let [a, b] = step.operands().map(|slot| slots[slot]);
            let mut value = step.operation.apply(a, b);
            if self.corners.binary_search_by(|slot| slots.len().cmp(slot)).is_ok() {
                let room = HEADROOM * if value == 0.0 { 1.0 } else { value.abs() };
                value += if step.operation == Min { -room } else { room };
            }
            slots.push(value);
        }
        self.corners.iter().map(|&slot| slots[slot]).collect()
    }
}

/// For each slot, the new variable that replaces it, and for each of those its slot, last first.
/// The steps of one max(a, b, c) share a variable.
fn assign_variables(tape: &Tape, sense: Sense) -> (Vec<Option<usize>>, Vec<usize>) {
    let is_nonnegative = nonnegative_slots(tape);
    let mut uses = vec![0; tape.slots()];
    tape.steps.iter().flat_map(|step| step.operands()).for_each(|slot| uses[slot] += 1);
    let (mut responses, mut owners, mut corners) =
        (vec![0; tape.slots()], vec![None; tape.slots()], Vec::new());
    responses[tape.outputs[0]] = if sense == Sense::Minimize { RISES } else { FALLS };
    for (k, step) in tape.steps.iter().enumerate().rev() {
        let (slot, operands) = (tape.first_step() + k, step.operands());
        let response = responses[slot];
        let signs = slope_signs(
            step.operation,
            operands.map(|slot| constant_in(tape, slot)),
            is_nonnegative[operands[0]],
        );
        for (operand, sign) in operands.into_iter().zip(signs) {
            responses[operand] |= match sign {
                _ if response == 0 => 0,
                Some(true) => response,
                Some(false) => (response << 1 | response >> 1) & (RISES | FALLS),
                None => RISES | FALLS,
            };
        }
        if matches!((step.operation, response), (Max | Abs, RISES) | (Min, FALLS)) {
            let owner = *owners[slot].get_or_insert_with(|| {
                corners.push(slot);
                corners.len() - 1
            });
            for operand in operands
                .into_iter()
                .filter(|&operand| operand >= tape.first_step() && uses[operand] == 1)
            {
                let inner = tape.steps[operand - tape.first_step()].operation;
                if matches!((step.operation, inner), (Max, Max | Abs) | (Min, Min)) {
                    owners[operand] = Some(owner);
                }
            }
        }
    }
    (owners, corners)
}

fn constant_in(tape: &Tape, slot: usize) -> Option<f64> {
    tape.is_constant(slot).then(|| tape.constants[slot - tape.variables])
}

/// For each operand, whether the result rises or falls with it, if that is the same everywhere.
fn slope_signs(
    operation: Operation,
    [a, b]: [Option<f64>; 2],
    is_a_nonnegative: bool,
) -> [Option<bool>; 2] {
    let sign = |constant: Option<f64>| constant.map(|constant| constant >= 0.0);
    match operation {
        Add | Max | Min => [Some(true); 2],
        Subtract => [Some(true), Some(false)],
        Multiply => [sign(b), sign(a)],
        Divide => [sign(b), None],
        Negate => [Some(false), None],
        Square | FixedPower if is_a_nonnegative => [sign(b), None],
        Sqrt | Cbrt | Exp | Log | Log2 | Log10 | Atan | Tanh | Sinh | Asinh | Erf => {
            [Some(true), None]
        }
        _ => [None; 2],
    }
}

/// Which slots are never negative, with or without the rewriting.
fn nonnegative_slots(tape: &Tape) -> Vec<bool> {
    let mut flags = vec![false; tape.variables];
    flags.extend(tape.constants.iter().map(|constant| *constant >= 0.0));
    for step in &tape.steps {
        let [a, b] = step.operands().map(|slot| flags[slot]);
        flags.push(match step.operation {
            Abs | Square | Sqrt | Exp => true,
            Max => a || b,
            Add | Multiply | Divide => a && b,
            _ => false,
        });
    }
    flags
}

impl Model {
    /// The smooth problem that a run solves in place of this one under `spec`, if they differ.
    pub(crate) fn without_corners(&self, spec: &Spec) -> Option<(Self, Spec)> {
        let known_text = self.reading.cornered_text.clone()?;
        let epigraph = Epigraph::of(&self.tape, spec.sense)?;
        let (mut spec, size) = (Spec { known_text, ..spec.clone() }, epigraph.tape.variables);
        let corners = epigraph.start(&self.tape, &spec.start);
        corners.iter().all(|value| value.is_finite()).then_some(())?;
        spec.variable_names
            .extend((1..=corners.len()).map(|k| format!("corner {k} of the objective")));
        spec.start.extend(corners);
        spec.lower.resize(size, f64::NEG_INFINITY);
        spec.upper.resize(size, f64::INFINITY);
        pad(&mut spec.resolution.0, size, 0.0);
        pad(&mut spec.max_step.0, size, f64::INFINITY);
        pad(&mut spec.log_scale.0, size, false);
        // What was said of the objective's derivatives was said of another function.
        for constants in [&mut spec.lipschitz, &mut spec.smoothness] {
            match constants {
                PerFunction::Unknown => {}
                PerFunction::ByVariable(rows) => {
                    rows.iter_mut()
                        .filter(|row| row.len() > 1)
                        .for_each(|row| row.resize(size, 0.0));
                    rows.first_mut().map(Vec::clear)?;
                }
                _ => {
                    let mut each = constants.spread("", self.tape.outputs.len() - 1).ok()?;
                    each[0] = None;
                    *constants = PerFunction::Each(each);
                }
            }
        }
        Some((Self::of_tape(spec.clone(), epigraph.tape), spec))
    }
}

/// An empty list means that the option is not used.
fn pad<T: Clone>(list: &mut Vec<T>, size: usize, filler: T) {
    if !list.is_empty() {
        list.resize(size, filler);
    }
}
