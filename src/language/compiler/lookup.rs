//! From a name in a formula to its value.

use std::collections::HashMap;

use super::Compiler;
use super::names::{check_index_count, indexed};
use super::value::Value;
use crate::language::compact;
use crate::language::functions::{Function, built_in_constant};
use crate::language::source::{Extent, Fault, Result};
use crate::language::subscript::{lettered, numbered};
use crate::language::syntax::{Action, Name, Reference, Statement};
use crate::problem::wording::did_you_mean;

/// The number of samples taken before this one.
const TIME: &str = "time";

impl<'a> Compiler<'a> {
    pub(super) fn look_up(&mut self, reference: &'a Reference, at: Extent) -> Result<Value> {
        let indices = self.indices(reference)?;
        self.resolve(&reference.name, &indices, at)
    }

    #[inline(never)]
    fn resolve(&mut self, name: &Name, indices: &[i32], at: Extent) -> Result<Value> {
        let text = &*name.text;
        if let Some(value) = self.defined(text, indices, at)? {
            return Ok(value);
        }
        if text == TIME && indices.is_empty() && self.may_mean_time() {
            return Ok(Value::Smooth(self.graph.time()));
        }
        if let Some(constant) = self.built_in(text) {
            return entry_of(&Value::constant(constant), text, indices, at);
        }
        let (stem, indices) = self
            .subscripted(text)
            .filter(|_| indices.is_empty())
            .unwrap_or((text, indices.to_vec()));
        if let Some(value) = self.defined_otherwise(stem, &indices, at)? {
            return Ok(value);
        }
        let is_function = Function::named(text).is_some_and(Function::is_elementary);
        if cfg!(compact)
            || !self.infers_variables
            || is_function
            || self.declared_names.contains_key(text)
        {
            return Err(self.unknown(name));
        }
        match numbered(text).is_some() {
            true => self.inferred(text, &[], Some(text), at),
            false => self.inferred(stem, &indices, None, at),
        }
    }

    /// What the text has given this name, in one way or another.
    fn defined(&mut self, name: &str, indices: &[i32], at: Extent) -> Result<Option<Value>> {
        let counter = self.counter(name).map(|value| Value::constant(value.into()));
        let whole = match counter.or_else(|| self.abbreviations.argument(name).cloned()) {
            Some(value) => Some(value),
            None if self.names.contains(name) => {
                let value = self.names.get(name, indices, at)?;
                self.spend(value.items().len() - 1, at)?;
                return Ok(Some(value));
            }
            None => self.expand(&Name { text: name.into(), at }, &[], at)?,
        };
        whole.map(|whole| entry_of(&whole, name, indices, at)).transpose()
    }

    /// `x1` and `x_i` as entries of x. Outside a loop over i, `x_i` is all of x.
    fn subscripted<'n>(&self, name: &'n str) -> Option<(&'n str, Vec<i32>)> {
        if let Some((stem, index)) = numbered(name) {
            return Some((stem, vec![index]));
        }
        let (stem, letters) = lettered(name)?;
        let counters: Option<Vec<i32>> =
            letters.chars().map(|c| self.counter(c.encode_utf8(&mut [0; 4]))).collect();
        let is_whole = matches!(letters, "i" | "j" | "k")
            && (name.contains('_') || self.is_array(stem) || stem == "x");
        counters.or_else(|| is_whole.then(Vec::new)).map(|indices| (stem, indices))
    }

    fn is_array(&self, name: &str) -> bool {
        self.names.rank(name) > 0
            || matches!(self.abbreviations.argument(name), Some(Value::Array(_)))
    }

    /// An entry that the text has defined under another spelling.
    fn defined_otherwise(
        &mut self,
        stem: &str,
        indices: &[i32],
        at: Extent,
    ) -> Result<Option<Value>> {
        if self.is_array(stem) || self.abbreviations.contains(stem) && !self.is_scalar(stem, at) {
            return self.defined(stem, indices, at);
        }
        let [index] = indices else { return Ok(None) };
        match self.defined(&format!("{stem}_{index}"), &[], at)? {
            None => self.defined(&format!("{stem}{index}"), &[], at),
            found => Ok(found),
        }
    }

    fn is_scalar(&mut self, abbreviation: &str, at: Extent) -> bool {
        !matches!(self.defined(abbreviation, &[], at), Ok(Some(Value::Array(_))))
    }

    /// Without `var`, `e` is one more variable unless it is raised to a power that varies.
    pub(super) fn built_in(&self, name: &str) -> Option<f64> {
        let is_variable = name == "e" && (self.inference.is_exploring || self.inference.has(name));
        built_in_constant(name).filter(|_| !is_variable)
    }

    pub(super) fn is_defined(&self, name: &str) -> bool {
        self.counter(name).is_some()
            || self.names.contains(name)
            || self.abbreviations.contains(name)
            || self.abbreviations.argument(name).is_some()
    }

    pub(super) fn indices(&mut self, reference: &'a Reference) -> Result<Vec<i32>> {
        check_index_count(reference.indices.len(), reference.name.at)?;
        reference.indices.iter().map(|index| self.index(index)).collect()
    }

    /// A label with its own indices, or else with those of the loops around it.
    pub(super) fn label(&mut self, label: &'a Reference) -> Result<String> {
        let mut indices = self.indices(label)?;
        if indices.is_empty() {
            indices.extend(self.counters.iter().map(|counter| counter.value));
        }
        Ok(indexed(&label.name.text, &indices))
    }

    /// A text that defines `time` anywhere means its own. So does one without `var`, unless it tracks.
    fn may_mean_time(&self) -> bool {
        !self.are_all_known
            && !self.declared_names.contains_key(TIME)
            && (!self.infers_variables || self.problem.track)
    }

    fn unknown(&self, name: &Name) -> Fault {
        if cfg!(compact) {
            return compact::left_out();
        }
        let text = &*name.text;
        let is_known = |part: &str| self.is_defined(part) || part == "pi";
        let product = (text.char_indices().map(|(i, _)| text.split_at(i)))
            .find(|(left, right)| is_known(left) && is_known(right));
        let counters = self.counters.iter().map(|counter| counter.name);
        let hint = did_you_mean(text, self.names.all().chain(counters).chain(["pi"]));
        let remedy = if let Some(definition) = self.declared_names.get(text) {
            if definition.start() > name.at.start() {
                " Move its definition above this line.".to_owned()
            } else {
                " A definition cannot use itself, and one without an index ends with its block."
                    .to_owned()
            }
        } else if Function::named(text).is_some() {
            format!(" For the function, write {text}(x).")
        } else if let Some((left, right)) = product {
            format!("{hint} For a product, write {left}*{right}.")
        } else if self.are_all_known {
            format!("{hint} Use the names in \"variables\", or without those x1, x2, …")
        } else {
            // Any letter is one slip from any other, so such a hint would be a guess.
            let hint = if text.chars().count() == 1
                && !hint
                    .to_ascii_lowercase()
                    .contains(&format!("\"{}\"", text.to_ascii_lowercase()))
            {
                ""
            } else {
                &hint
            };
            format!("{hint} To add a variable, write \"var {text}\".")
        };
        name.at.fault(format!("\"{text}\" is not defined here.{remedy}"))
    }
}

fn entry_of(value: &Value, name: &str, indices: &[i32], at: Extent) -> Result<Value> {
    match value {
        _ if indices.is_empty() => Ok(value.clone()),
        Value::Array(array) => array.get(indices).ok_or_else(|| {
            let (entry, size, first) = (indexed(name, indices), array.description(), array.first);
            at.fault(format!("There is no {entry}: {name} is {size}, counted from {first}."))
        }),
        _ => Err(at.fault(format!("{name} takes no index. Remove it."))),
    }
}

/// Where each name is first defined by `var`, `param` or `let`.
pub fn find_definitions<'a>(statements: &'a [Statement], found: &mut HashMap<&'a str, Extent>) {
    for statement in statements {
        match &statement.action {
            Action::Define(definitions) => {
                for target in definitions.iter().flat_map(|definition| &definition.targets) {
                    found.entry(&target.name.text).or_insert(statement.at);
                }
            }
            Action::Block(body) | Action::Plot(_, body) => find_definitions(body, found),
            _ => {}
        }
    }
}
