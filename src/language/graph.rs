//! The formulas while they are built: constants folded, and equal subformulas stored once.
//!
//! Only rewrites that keep the computed value are made, so a formula rounds as it is written.

use std::collections::HashMap;

use super::operation::Operation;
use super::tape::{Step, Tape};

/// A smooth quantity.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Term {
    Constant(f64),
    /// Depends on a variable.
    Node(u32),
}

/// The ignored second operand of a function of one argument.
pub const UNUSED: Term = Term::Constant(0.0);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Node {
    Variable(u32),
    /// On a tape it is the last variable.
    Time,
    /// The bits of the number.
    Constant(u64),
    Apply(Operation, u32, u32),
}

/// Operands always come before the nodes that use them.
#[derive(Default)]
pub struct Graph {
    nodes: Vec<Node>,
    ids: HashMap<Node, u32>,
}

impl Graph {
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    pub fn variable(&mut self, j: usize) -> Term {
        Term::Node(self.intern(Node::Variable(j as u32)))
    }

    /// Which variable `term` is, if it is one.
    pub fn variable_of(&self, term: Term) -> Option<usize> {
        let Term::Node(id) = term else { return None };
        let Node::Variable(j) = self.nodes[id as usize] else { return None };
        Some(j as usize)
    }

    pub fn time(&mut self) -> Term {
        Term::Node(self.intern(Node::Time))
    }

    pub fn has_time(&self) -> bool {
        self.ids.contains_key(&Node::Time)
    }

    /// The outputs of `tape`, with `inputs` in place of its variables.
    pub fn replay(&mut self, tape: &Tape, inputs: &[Term]) -> Vec<Term> {
        let mut slots = inputs[..tape.variables].to_vec();
        slots.extend(tape.constants.iter().copied().map(Term::Constant));
        for step in &tape.steps {
            let [a, b] = step.operands().map(|slot| slots[slot]);
            slots.push(self.apply(step.operation, a, b));
        }
        tape.outputs.iter().map(|&slot| slots[slot]).collect()
    }

    pub fn apply(&mut self, operation: Operation, a: Term, b: Term) -> Term {
        use {Operation::*, Term::Constant};
        match (operation, a, b) {
            (Power, _, Constant(_)) => self.apply(FixedPower, a, b),
            (_, Constant(a), Constant(b)) => Constant(operation.apply(a, b)),
            (Add | Subtract, kept, Constant(0.0))
            | (Add, Constant(0.0), kept)
            | (Multiply | Divide | FixedPower, kept, Constant(1.0))
            | (Multiply, Constant(1.0), kept) => kept,
            (FixedPower, _, Constant(0.5)) => self.apply(Sqrt, a, UNUSED),
            (FixedPower, _, Constant(2.0)) => self.apply(Square, a, UNUSED),
            // Intervals know that a square is not negative, but not that a product is a square.
            (Multiply, _, _) if a == b => self.apply(Square, a, UNUSED),
            _ => {
                let (a, b) = (self.id(a), self.id(b));
                let commutes = matches!(operation, Add | Multiply);
                let (a, b) = if commutes && b < a { (b, a) } else { (a, b) };
                Term::Node(self.intern(Node::Apply(operation, a, b)))
            }
        }
    }

    fn id(&mut self, term: Term) -> u32 {
        match term {
            Term::Constant(value) => self.intern(Node::Constant(value.to_bits())),
            Term::Node(id) => id,
        }
    }

    fn intern(&mut self, node: Node) -> u32 {
        *self.ids.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            self.nodes.len() as u32 - 1
        })
    }

    /// A tape of just the nodes that `outputs` need.
    pub fn tape(&mut self, variables: usize, outputs: &[Term]) -> Tape {
        let outputs: Vec<usize> = outputs.iter().map(|&term| self.id(term) as usize).collect();
        let mut is_needed = vec![false; self.nodes.len()];
        outputs.iter().for_each(|&id| is_needed[id] = true);
        for (id, node) in self.nodes.iter().enumerate().rev() {
            if let (true, &Node::Apply(_, a, b)) = (is_needed[id], node) {
                is_needed[a as usize] = true;
                is_needed[b as usize] = true;
            }
        }
        let needed = || self.nodes.iter().enumerate().filter(|&(id, _)| is_needed[id]);

        let mut tape = Tape { variables, ..Tape::default() };
        let mut slots = vec![0; self.nodes.len()];
        for (id, &node) in needed() {
            if let Node::Variable(j) = node {
                slots[id] = j;
            } else if node == Node::Time {
                slots[id] = variables as u32 - 1;
            } else if let Node::Constant(bits) = node {
                slots[id] = tape.slots() as u32;
                tape.constants.push(f64::from_bits(bits));
            }
        }
        for (id, &node) in needed() {
            if let Node::Apply(operation, a, b) = node {
                slots[id] = tape.slots() as u32;
                tape.steps.push(Step { operation, operands: [a, b].map(|id| slots[id as usize]) });
            }
        }
        tape.outputs = outputs.iter().map(|&id| slots[id] as usize).collect();
        tape
    }
}
