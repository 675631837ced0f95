//! The steps and variables on which each output of a tape depends.

use std::borrow::Cow;
use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use super::tape::Tape;

/// Rows share steps, so their lists can far outgrow the tape. Past this total they are not kept.
const MAX_STORED_SLOTS: usize = 8_000_000;

/// What one output depends on.
#[derive(Clone, Debug, Default)]
pub struct Row {
    /// The slots of its steps, last first.
    pub steps: Vec<u32>,
    /// In ascending order.
    pub variables: Vec<u32>,
}

impl Row {
    /// `seen` has an entry per slot; all are false before and after.
    fn trace(tape: &Tape, output: usize, seen: &mut [bool]) -> Self {
        let mut row = Self::default();
        let mut pending = vec![output];
        while let Some(slot) = pending.pop() {
            if tape.is_constant(slot) || std::mem::replace(&mut seen[slot], true) {
                continue;
            }
            if slot < tape.variables {
                row.variables.push(slot as u32);
            } else {
                row.steps.push(slot as u32);
                pending.extend(tape.steps[slot - tape.first_step()].operands());
            }
        }
        row.steps.iter().chain(&row.variables).for_each(|&slot| seen[slot as usize] = false);
        row.steps.sort_unstable();
        row.steps.reverse();
        row.variables.sort_unstable();
        row
    }
}

/// The rows of a tape's outputs, each traced on first use.
#[derive(Debug)]
pub struct Sparsity {
    stored: Vec<OnceLock<Row>>,
    stored_slots: AtomicUsize,
}

impl Sparsity {
    pub fn new(tape: &Tape) -> Self {
        Self { stored: vec![OnceLock::new(); tape.outputs.len()], stored_slots: 0.into() }
    }

    /// The slot and the row of each of these outputs.
    pub fn rows<'a>(
        &'a self,
        tape: &'a Tape,
        outputs: impl Iterator<Item = usize>,
    ) -> impl Iterator<Item = (usize, Cow<'a, Row>)> {
        let mut seen = Vec::new();
        outputs.map(move |i| (tape.outputs[i], self.row(tape, i, &mut seen)))
    }

    fn row(&self, tape: &Tape, i: usize, seen: &mut Vec<bool>) -> Cow<'_, Row> {
        if let Some(row) = self.stored[i].get() {
            return Cow::Borrowed(row);
        }
        seen.resize(tape.slots(), false);
        let row = Row::trace(tape, tape.outputs[i], seen);
        if self.stored_slots.load(Relaxed) > MAX_STORED_SLOTS {
            return Cow::Owned(row);
        }
        self.stored_slots.fetch_add(row.steps.len() + row.variables.len(), Relaxed);
        Cow::Borrowed(self.stored[i].get_or_init(|| row))
    }
}
