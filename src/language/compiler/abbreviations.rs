//! The text's own functions, and names defined without a keyword. Both are written out where used.

use std::collections::HashMap;

use super::Compiler;
use super::value::Value;
use crate::language::limits::MAX_EXPANSION_DEPTH;
use crate::language::source::{Extent, Result};
use crate::language::syntax::{Abbreviation, Action, Expression, Form, Name, Statement};
use crate::problem::wording::{counted, did_you_mean};

#[derive(Default)]
pub struct Abbreviations<'a> {
    by_name: HashMap<&'a str, Entry<'a>>,
    /// Those of the function being written out.
    arguments: Vec<(&'a str, Value)>,
}

struct Entry<'a> {
    definition: &'a Abbreviation<'a>,
    /// The latest, which without parameters is the only one.
    value: Option<Value>,
    is_open: bool,
}

impl<'a> Abbreviations<'a> {
    /// Those outside any loop, which may be used before their line.
    pub fn add_all(&mut self, statements: &'a [Statement<'a>]) {
        for statement in
            statements.iter().filter(|statement| !cfg!(compact) && statement.loops.is_empty())
        {
            if let Action::Abbreviate(definition) = &statement.action {
                self.by_name.insert(
                    &definition.name.text,
                    Entry { definition, value: None, is_open: false },
                );
            }
        }
    }

    pub fn contains(&self, name: &str) -> bool {
        self.by_name.contains_key(name)
    }

    pub fn argument(&self, name: &str) -> Option<&Value> {
        self.arguments.iter().find(|argument| argument.0 == name).map(|argument| &argument.1)
    }
}

impl<'a> Compiler<'a> {
    /// None if `name` is no abbreviation.
    pub(super) fn expand(
        &mut self,
        name: &Name,
        arguments: &'a [Expression],
        at: Extent,
    ) -> Result<Option<Value>> {
        let entry = self.abbreviations.by_name.get(&*name.text);
        let Some(entry) = entry.filter(|_| !cfg!(compact)) else { return Ok(None) };
        let Abbreviation { parameters, body, .. } = entry.definition;
        if arguments.len() != parameters.len() {
            let wanted = counted(parameters.len(), "argument");
            return Err(at.fault(format!("{} takes {wanted}, in round brackets.", name.text)));
        }
        if let Some(value) = entry.value.as_ref().filter(|_| parameters.is_empty()) {
            return Ok(Some(value.clone()));
        }
        if entry.is_open || self.depth > MAX_EXPANSION_DEPTH {
            let fault = if entry.is_open {
                "is defined by itself"
            } else {
                "lies too deep within other definitions"
            };
            return Err(at.fault(format!(
                "{} {fault}. For a recurrence, use \"let\" with an index.",
                name.text
            )));
        }
        let mut bound = Vec::new();
        for (parameter, argument) in parameters.iter().zip(arguments) {
            // In f(x) with an inferred x, the body's x[0] is that variable's own entry.
            let is_itself = matches!(&argument.form, Form::Reference(own)
                if own.indices.is_empty() && own.name.text == parameter.text);
            if is_itself && self.infers_variables && !self.is_defined(&parameter.text) {
                continue;
            }
            bound.push((&*parameter.text, self.value(argument)?));
        }
        // The body sees its own parameters, and none of its caller's or the loops around that.
        let outer = (
            std::mem::replace(&mut self.abbreviations.arguments, bound),
            std::mem::take(&mut self.counters),
        );
        self.mark_expansion(name, None);
        let value = self.value(body)?;
        self.mark_expansion(name, Some(value.clone()));
        (self.abbreviations.arguments, self.counters) = outer;
        Ok(Some(value))
    }

    fn mark_expansion(&mut self, name: &Name, value: Option<Value>) {
        if let Some(entry) = self.abbreviations.by_name.get_mut(&*name.text) {
            (entry.is_open, entry.value) = (value.is_none(), value);
        }
    }

    pub(super) fn check_abbreviation(
        &self,
        Abbreviation { name, .. }: &Abbreviation,
    ) -> Result<()> {
        match self.abbreviations.contains(&name.text) {
            true => Ok(()),
            false => Err(name.at.fault(format!(
                "To define {} in a loop or a block, put let before it.",
                name.text
            ))),
        }
    }

    /// One that nothing uses may be an equality with a misspelt name, or lack its limit.
    pub(super) fn refuse_unused_abbreviations(&self) -> Result<()> {
        let unused = self.abbreviations.by_name.values().filter(|entry| entry.value.is_none());
        let Some(name) =
            unused.map(|entry| &entry.definition.name).min_by_key(|name| name.at.start())
        else {
            return Ok(());
        };
        Err(name.at.fault(format!(
            "This line defines {0}, which nothing uses.{1} If it is meant as a constraint, give \
             {0} a limit. To keep an unused number, put param before it.",
            name.text,
            did_you_mean(&name.text, self.names.all())
        )))
    }
}
