//! `var`, `param` and `let`.

use super::Compiler;
use super::formula::constant_of;
use super::names::{check_index_count, indexed};
use super::value::Value;
use crate::language::source::{Extent, Result};
use crate::language::syntax::{Definition, Expression, Form, Role, Target};

/// One name of a definition.
#[derive(Clone, Copy)]
struct Subject<'a> {
    definition: &'a Definition<'a>,
    target: &'a Target<'a>,
}

impl<'a> Compiler<'a> {
    pub(super) fn define(&mut self, definition: &'a Definition<'a>) -> Result<()> {
        for target in &definition.targets {
            let name = &target.name;
            if self.counter(&name.text).is_some() {
                let message = format!("\"{}\" is a counter here. Choose another name.", name.text);
                return Err(name.at.fault(message));
            }
            check_index_count(target.indices.len(), name.at)?;
            if target.indices.is_empty() && definition.role != Role::Var {
                self.names.make_local(&name.text);
            }
            self.define_ranges(Subject { definition, target }, &mut Vec::new())?;
        }
        Ok(())
    }

    /// Goes through the indices on the left, of which `indices` holds those already chosen.
    fn define_ranges(&mut self, subject: Subject<'a>, indices: &mut Vec<i32>) -> Result<()> {
        let formula = subject.definition.value.as_ref();
        let Some(next) = subject.target.indices.get(indices.len()) else {
            return match formula {
                Some(formula) => self.define_items(subject, formula, indices),
                None => self.define_entry(subject, None, indices),
            };
        };
        if let (Some(last), Some(Form::List(_))) =
            (&next.last, formula.map(|formula| &formula.form))
        {
            return Err(next.first.at.to(last.at).fault(
                "A list numbers its own entries from 1, so leave this range out: var x = [1, 2].",
            ));
        }
        for index in self.range(&next.first, next.last.as_ref().unwrap_or(&next.first))? {
            indices.push(index);
            self.define_ranges(subject, indices)?;
            indices.pop();
        }
        Ok(())
    }

    /// Each level of a list on the right adds an index, and so does each dimension of an array.
    fn define_items(
        &mut self,
        subject: Subject<'a>,
        formula: &'a Expression,
        indices: &mut Vec<i32>,
    ) -> Result<()> {
        let Form::List(items) = &formula.form else {
            let value = self.value(formula)?;
            for (k, item) in value.items().iter().enumerate() {
                let own =
                    if let Value::Array(array) = &value { array.indices(k) } else { Vec::new() };
                check_index_count(indices.len() + own.len(), formula.at)?;
                self.define_entry(
                    subject,
                    Some((item, formula.at)),
                    &[indices, &own[..]].concat(),
                )?;
            }
            return Ok(());
        };
        check_index_count(indices.len() + 1, formula.at)?;
        for (index, item) in (1..).zip(items) {
            indices.push(index);
            self.define_items(subject, item, indices)?;
            indices.pop();
        }
        Ok(())
    }

    fn define_entry(
        &mut self,
        subject: Subject<'a>,
        value: Option<(&Value, Extent)>,
        indices: &[i32],
    ) -> Result<()> {
        let (definition, name) = (subject.definition, &subject.target.name);
        let value = match (definition.role, value) {
            (Role::Param, Some((value, at))) => Value::constant(constant_of(value, "A param", at)?),
            (Role::Let, Some((value, _))) => value.clone(),
            _ => {
                let start = value
                    .map(|(value, at)| Ok((constant_of(value, "A start", at)?, at)))
                    .transpose()?;
                let term = self.add_variable(indexed(&name.text, indices), start, name.at)?;
                self.bound_latest_variable(definition, name.at)?;
                Value::Smooth(term)
            }
        };
        self.names.insert(name, indices, value)
    }
}
