//! Reverse-mode derivatives. Neighbouring outputs share most of their steps, as the moments of a
//! trajectory do, so one sweep serves several, and visits only the steps that they depend on.

use super::tape::Tape;
use crate::problem::SparseRows;

/// The outputs of one sweep: as many as `u16` has bits.
const LANES: usize = 16;
/// The place of an output's adjoint before it is passed to its slot.
const SEED: u32 = 0;

/// Writes all outputs to `values`, and returns a row with the gradient of each one `wanted`.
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
    readers: u16,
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
        Self {
            tape,
            values,
            reached,
            places,
            adjoints: vec![Adjoint::default()],
            vacant: Vec::new(),
        }
    }

    /// Leaves the adjoints of the variables.
    fn run(&mut self, outputs: &[usize]) {
        let first_step = self.tape.first_step();
        for (lane, &output) in outputs.iter().enumerate() {
            let mut seed = Adjoint { readers: 1 << lane, ..Adjoint::default() };
            seed.lanes[lane] = 1.0;
            self.adjoints[SEED as usize] = seed;
            self.pass(SEED, self.tape.outputs[output], 1.0);
        }
        for word in (first_step / 64..self.reached.len()).rev() {
            while let Some(bit) = self.reached[word].checked_ilog2() {
                let slot = 64 * word + bit as usize;
                let Some(k) = slot.checked_sub(first_step) else { break };
                self.reached[word] ^= 1 << bit;
                let (step, values, place) = (self.tape.steps[k], &self.values, self.places[slot]);
                let [a, b] = step.operands();
                let [by_a, by_b] = step.operation.partials(values[a], values[b], values[slot]);
                self.pass(place, a, by_a);
                self.pass(place, b, by_b);
                self.vacant.push(place);
            }
        }
    }

    /// Adds `factor` times the adjoint at `place` to the slot's. No adjoint is copied or cleared
    /// whole, which WebAssembly would do by a slow call.
    #[cfg_attr(not(compact), inline(always))]
    fn pass(&mut self, place: u32, slot: usize, factor: f64) {
        if self.tape.is_constant(slot) {
            return;
        }
        let (word, bit) = (&mut self.reached[slot / 64], 1 << (slot % 64));
        let is_new = *word & bit == 0;
        if is_new {
            *word |= bit;
            self.places[slot] = self.vacant.pop().unwrap_or_else(|| {
                self.adjoints.push(Adjoint::default());
                self.adjoints.len() as u32 - 1
            });
        }
        let places = [place as usize, self.places[slot] as usize];
        let Ok([source, sum]) = self.adjoints.get_disjoint_mut(places) else { return };
        let readers = source.readers;
        let lanes = sum.lanes.iter_mut().zip(&source.lanes);
        if !factor.is_finite() {
            for (lane, (sum, source)) in lanes.enumerate() {
                let term = if readers >> lane & 1 == 1 { source * factor } else { 0.0 };
                *sum = if is_new { term } else { *sum + term };
            }
        } else if is_new {
            lanes.for_each(|(sum, source)| *sum = source * factor);
        } else {
            lanes.for_each(|(sum, source)| *sum += source * factor);
        }
        sum.readers = if is_new { readers } else { sum.readers | readers };
    }

    /// Moves the variables' adjoints to a row for each lane.
    fn collect(&mut self, lanes: usize, gradients: &mut SparseRows) {
        let mut variables = Vec::new();
        for (word, bits) in (0..).zip(&mut self.reached[..self.tape.variables.div_ceil(64)]) {
            while *bits != 0 {
                let j = 64 * word + bits.trailing_zeros();
                variables.push((j, &self.adjoints[self.places[j as usize] as usize].lanes));
                *bits &= *bits - 1;
            }
        }
        for lane in 0..lanes {
            gradients.push_entries(variables.iter().map(|(j, lanes)| (*j, lanes[lane])));
        }
        self.vacant.extend(variables.iter().map(|(j, _)| self.places[*j as usize]));
    }
}
