//! A straight-line program, and its evaluation.

use super::operation::Operation;

#[derive(Clone, Copy, Debug)]
pub struct Step {
    pub operation: Operation,
    pub operands: [u32; 2],
}

impl Step {
    /// The slots of a and b, both before the step's own.
    pub fn operands(self) -> [usize; 2] {
        self.operands.map(|slot| slot as usize)
    }
}

/// Values live in slots: first the variables, then the constants, then one for each step.
#[derive(Clone, Debug, Default)]
pub struct Tape {
    pub variables: usize,
    pub constants: Vec<f64>,
    pub steps: Vec<Step>,
    /// The slot of each result.
    pub outputs: Vec<usize>,
}

impl Tape {
    /// The slot of step 0.
    pub fn first_step(&self) -> usize {
        self.variables + self.constants.len()
    }

    pub fn slots(&self) -> usize {
        self.first_step() + self.steps.len()
    }

    pub fn is_constant(&self, slot: usize) -> bool {
        (self.variables..self.first_step()).contains(&slot)
    }

    /// Whether any result depends on variable j.
    pub fn reads(&self, j: usize) -> bool {
        self.outputs.contains(&j) || self.steps.iter().any(|step| step.operands().contains(&j))
    }

    /// For each result, the longest chain of steps other than sums on which it rests.
    pub fn depths(&self) -> Vec<usize> {
        let mut depths = vec![0; self.first_step()];
        for step in &self.steps {
            let [a, b] = step.operands().map(|slot| depths[slot]);
            let is_sum = matches!(step.operation, Operation::Add | Operation::Subtract);
            depths.push(a.max(b) + usize::from(!is_sum));
        }
        self.outputs.iter().map(|&slot| depths[slot]).collect()
    }

    /// Fills `slots` with every value at `x`.
    pub fn run(&self, x: &[f64], slots: &mut [f64]) {
        let first_step = self.first_step();
        slots[..self.variables].copy_from_slice(x);
        slots[self.variables..first_step].copy_from_slice(&self.constants);
        for (slot, step) in (first_step..).zip(&self.steps) {
            let [a, b] = step.operands();
            slots[slot] = step.operation.apply(slots[a], slots[b]);
        }
    }

    pub fn read_outputs(&self, slots: &[f64], out: &mut [f64]) {
        debug_assert_eq!(out.len(), self.outputs.len());
        out.iter_mut().zip(&self.outputs).for_each(|(value, &slot)| *value = slots[slot]);
    }

    pub fn evaluate(&self, x: &[f64], scratch: &mut Vec<f64>, out: &mut [f64]) {
        scratch.resize(self.slots(), 0.0);
        self.run(x, scratch);
        self.read_outputs(scratch, out);
    }
}
