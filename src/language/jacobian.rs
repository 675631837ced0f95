//! Reverse-mode derivatives. Neighbouring outputs share most of their steps, as the moments of a
//! trajectory do, so one sweep serves several, and visits only the steps that they depend on.

use super::tape::Tape;
use crate::problem::SparseRows;

/// The outputs of one sweep: as many as `u8` has bits.
const LANES: usize = 8;

/// Writes all outputs to `values`, and returns a row with the gradient of each one `wanted`. It has
/// an entry for every variable that the output reads.
pub fn differentiate(tape: &Tape, x: &[f64], values: &mut [f64], wanted: &[usize]) -> SparseRows {
    let mut sweep = Sweep::new(tape, x);
    tape.read_outputs(&sweep.values, values);
    let mut gradients = SparseRows::default();
    for outputs in wanted.chunks(LANES) {
        sweep.run(outputs);
        sweep.collect(outputs.len(), &mut gradients);
    }
    gradients
}

/// The derivatives of a sweep's outputs by one slot.
#[derive(Clone, Copy, Default)]
struct Adjoint {
    lanes: [f64; LANES],
    /// A bit for each lane whose output depends on the slot.
    readers: u8,
}

struct Sweep<'a> {
    tape: &'a Tape,
    values: Vec<f64>,
    /// A bit for each slot that has an adjoint, to skip the others 64 at a time.
    reached: Vec<u64>,
    /// For those slots, where it is in `adjoints`. Few are in use at once, and they stay in the cache.
    places: Vec<u32>,
    adjoints: Vec<Adjoint>,
    vacant: Vec<u32>,
}

impl<'a> Sweep<'a> {
    fn new(tape: &'a Tape, x: &[f64]) -> Self {
        let mut values = vec![0.0; tape.slots()];
        tape.run(x, &mut values);
        let (reached, places) = (vec![0; tape.slots().div_ceil(64)], vec![0; tape.slots()]);
        Self { tape, values, reached, places, adjoints: Vec::new(), vacant: Vec::new() }
    }

    /// Leaves the adjoints of the variables.
    fn run(&mut self, outputs: &[usize]) {
        let first_step = self.tape.first_step();
        for (lane, &output) in outputs.iter().enumerate() {
            let mut seed = Adjoint { readers: 1 << lane, ..Adjoint::default() };
            seed.lanes[lane] = 1.0;
            self.pass(self.tape.outputs[output], 1.0, &seed);
        }
        for word in (first_step / 64..self.reached.len()).rev() {
            while let Some(bit) = self.reached[word].checked_ilog2() {
                let slot = 64 * word + bit as usize;
                let Some(k) = slot.checked_sub(first_step) else { break };
                self.reached[word] ^= 1 << bit;
                let adjoint = self.adjoints[self.places[slot] as usize];
                self.vacant.push(self.places[slot]);
                let (step, values) = (self.tape.steps[k], &self.values);
                let [a, b] = step.operands();
                let [by_a, by_b] = step.operation.partials(values[a], values[b], values[slot]);
                self.pass(a, by_a, &adjoint);
                self.pass(b, by_b, &adjoint);
            }
        }
    }

    /// Adds `factor * adjoint` to the slot's adjoint.
    #[cfg_attr(not(compact), inline(always))]
    fn pass(&mut self, slot: usize, factor: f64, adjoint: &Adjoint) {
        if self.tape.is_constant(slot) {
            return;
        }
        let mut terms = adjoint.lanes.map(|lane| lane * factor);
        if !factor.is_finite() {
            (0..LANES).filter(|lane| adjoint.readers >> lane & 1 == 0).for_each(|k| terms[k] = 0.0);
        }
        let (word, bit) = (&mut self.reached[slot / 64], 1 << (slot % 64));
        if *word & bit == 0 {
            *word |= bit;
            self.places[slot] = self.vacant.pop().unwrap_or_else(|| {
                self.adjoints.push(Adjoint::default());
                self.adjoints.len() as u32 - 1
            });
            self.adjoints[self.places[slot] as usize] = Adjoint::default();
        }
        let sum = &mut self.adjoints[self.places[slot] as usize];
        (0..LANES).for_each(|lane| sum.lanes[lane] += terms[lane]);
        sum.readers |= adjoint.readers;
    }

    /// Moves the variables' adjoints to a row for each lane.
    fn collect(&mut self, lanes: usize, gradients: &mut SparseRows) {
        let mut variables = Vec::new();
        for (word, bits) in (0..).zip(&mut self.reached[..self.tape.variables.div_ceil(64)]) {
            while *bits != 0 {
                let j = 64 * word + bits.trailing_zeros();
                variables.push((j, &self.adjoints[self.places[j as usize] as usize]));
                *bits &= *bits - 1;
            }
        }
        for lane in 0..lanes {
            let read = variables.iter().filter(|(_, adjoint)| adjoint.readers >> lane & 1 == 1);
            gradients.push_entries(read.map(|(j, adjoint)| (*j, adjoint.lanes[lane])));
        }
        self.adjoints.clear();
        self.vacant.clear();
    }
}
