//! The variables of a text without `var`.
//!
//! A first pass makes a variable of every name that means nothing else. The second has them all
//! from the start, in alphabetical order, and knows which of them are vectors.

use std::collections::{BTreeMap, HashMap};

use super::Compiler;
use super::names::indexed;
use super::value::{Shape, Value};
use crate::language::graph::Term;
use crate::language::source::{Extent, Result};
use crate::language::subscript::numbered;
use crate::language::syntax::Operator;

/// A stem and its indices, which `x1`, `x_1` and `x[1]` share.
type Key = (String, Vec<i32>);

#[derive(Default)]
pub struct Inference {
    pub is_exploring: bool,
    /// Each with its name as first written.
    variables: BTreeMap<Key, (String, Term)>,
    /// Of the names that have turned out to be vectors.
    pub lengths: BTreeMap<String, usize>,
    /// Which variables are plain names.
    plain: HashMap<usize, String>,
    /// `e` is raised to a power that varies, and so is Euler's number.
    pub has_exponential: bool,
}

impl Inference {
    pub fn exploring(lengths: BTreeMap<String, usize>) -> Self {
        Self { is_exploring: true, lengths, ..Self::default() }
    }

    fn entries_of<'s>(
        &'s self,
        stem: &'s str,
    ) -> impl Iterator<Item = (&'s Key, &'s (String, Term))> {
        let following = self.variables.range((stem.to_owned(), vec![i32::MIN])..);
        following.take_while(move |(key, _)| key.0 == stem).filter(|(key, _)| key.1.len() == 1)
    }

    /// Whether `stem` alone stands for its numbered variables.
    fn is_vector(&self, stem: &str) -> bool {
        self.lengths.contains_key(stem) || self.entries_of(stem).nth(1).is_some()
    }

    pub fn has(&self, name: &str) -> bool {
        self.variables.contains_key(&(name.to_owned(), Vec::new()))
    }

    /// The variables for the second pass, and a note for each vector.
    pub fn conclude(&self) -> (Vec<(Key, String)>, Vec<String>) {
        let (mut variables, mut notes) = (Vec::new(), Vec::new());
        for (key, (name, _)) in &self.variables {
            if key.1.is_empty() && self.is_vector(&key.0) {
                notes.push(format!("{name} stands for all of its numbered variables."));
            } else if !(name == "e" && self.has_exponential) {
                variables.push((key.clone(), name.clone()));
            }
        }
        (variables, notes)
    }
}

impl Compiler<'_> {
    pub(super) fn add_inferred(&mut self, key: Key, name: String, at: Extent) -> Result<Term> {
        if key.1.is_empty() {
            self.inference.plain.insert(self.problem.start.len(), name.clone());
        }
        let term = self.add_variable(name.clone(), None, at)?;
        self.inference.variables.insert(key, (name, term));
        Ok(term)
    }

    /// `written` is how a new variable is to be called, if not by its stem and indices.
    pub(super) fn inferred(
        &mut self,
        stem: &str,
        indices: &[i32],
        written: Option<&str>,
        at: Extent,
    ) -> Result<Value> {
        let key = match numbered(stem).filter(|_| indices.is_empty()) {
            Some((stem, index)) => (stem.to_owned(), vec![index]),
            None => (stem.to_owned(), indices.to_vec()),
        };
        let is_exploring = self.inference.is_exploring;
        if key.1.is_empty()
            && (self.inference.lengths.contains_key(stem)
                || !is_exploring && self.inference.is_vector(stem))
        {
            return self.inferred_vector(stem, at);
        }
        match self.inference.variables.get(&key) {
            Some((_, term)) => Ok(Value::Smooth(*term)),
            None => {
                let name = written.map_or_else(|| indexed(stem, indices), str::to_owned);
                self.add_inferred(key, name, at).map(Value::Smooth)
            }
        }
    }

    fn inferred_vector(&mut self, stem: &str, at: Extent) -> Result<Value> {
        let length = self.inference.lengths.get(stem).map_or(0, |&length| length as i32);
        for index in 1..=length {
            self.inferred(stem, &[index], None, at)?;
        }
        let items: Vec<_> =
            self.inference.entries_of(stem).map(|(_, (_, term))| Value::Smooth(*term)).collect();
        self.spend(items.len(), at)?;
        Ok(Value::array(items, Shape::Vector))
    }

    /// In `A*x` and `c'*x`, a name is a vector. The fault ends this pass, and the next knows better.
    pub(super) fn infer_lengths(
        &mut self,
        operator: Operator,
        left: &Value,
        right: &Value,
        at: Extent,
    ) -> Result<()> {
        let (array, other, is_before) = match (left, right) {
            _ if !self.inference.is_exploring => return Ok(()),
            (Value::Array(array), other) => (array, other, true),
            (other, Value::Array(array)) => (array, other, false),
            _ => return Ok(()),
        };
        let is_x = self.plain_name(other).is_some_and(|name| name == "x");
        let length = match (operator, array.shape) {
            (Operator::Multiply | Operator::Dot, Shape::Matrix { columns }) if is_before => columns,
            (Operator::Multiply, Shape::Row) if is_before => array.items.len(),
            (Operator::Dot, Shape::Row | Shape::Vector) => array.items.len(),
            (_, Shape::Vector) if is_x => array.items.len(),
            _ => return Ok(()),
        };
        self.learn_length(other, length, at)
    }

    pub(super) fn learn_length(&mut self, value: &Value, length: usize, at: Extent) -> Result<()> {
        let Some(name) = self.plain_name(value).filter(|_| self.inference.is_exploring).cloned()
        else {
            return Ok(());
        };
        self.inference.lengths.insert(name, length);
        Err(at.fault("This text has too many vectors to infer. Declare them: var x[1..3]."))
    }

    fn plain_name(&self, value: &Value) -> Option<&String> {
        let Value::Smooth(term) = value else { return None };
        self.inference.plain.get(&self.graph.variable_of(*term)?)
    }
}
