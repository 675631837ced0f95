//! `var`, `param` and `let`.

use super::Compiler;
use super::arithmetic::Value;
use super::names::{check_index_count, indexed};
use crate::language::graph::Term;
use crate::language::source::Result;
use crate::language::syntax::{Definition, Expression, Form, Role};
use crate::problem::MAX_VARIABLES;

impl<'a> Compiler<'a> {
    pub(super) fn define(&mut self, definition: &'a Definition<'a>) -> Result<()> {
        let name = &definition.name;
        if self.counter(&name.text).is_some() {
            let message = format!("\"{}\" is a counter here. Choose another name.", name.text);
            return Err(name.at.fault(message));
        }
        check_index_count(definition.indices.len(), name.at)?;
        if definition.indices.is_empty() && definition.role != Role::Var {
            self.names.make_local(&name.text);
        }
        self.define_ranges(definition, &mut Vec::new())
    }

    /// Goes through the indices on the left, of which `indices` holds those already chosen.
    fn define_ranges(&mut self, definition: &'a Definition, indices: &mut Vec<i32>) -> Result<()> {
        let Some(next) = definition.indices.get(indices.len()) else {
            return self.define_items(definition, &definition.value, indices);
        };
        if let (Some(last), Form::List(_)) = (&next.last, &definition.value.form) {
            return Err(next.first.at.to(last.at).fault(
                "A list numbers its own entries from 1, so leave this range out: var x = [1, 2].",
            ));
        }
        for index in self.range(&next.first, next.last.as_ref().unwrap_or(&next.first))? {
            indices.push(index);
            self.define_ranges(definition, indices)?;
            indices.pop();
        }
        Ok(())
    }

    /// Each level of a list on the right adds an index.
    fn define_items(
        &mut self,
        definition: &'a Definition,
        formula: &'a Expression,
        indices: &mut Vec<i32>,
    ) -> Result<()> {
        let Form::List(items) = &formula.form else {
            let value = match definition.role {
                Role::Var => Value::Smooth(self.variable(definition, formula, indices)?),
                Role::Param => Value::Smooth(Term::Constant(self.constant(formula, "A param")?)),
                Role::Let => self.value(formula)?,
            };
            return self.names.insert(&definition.name, indices, value);
        };
        check_index_count(indices.len() + 1, formula.at)?;
        for (index, item) in (1..).zip(items) {
            indices.push(index);
            self.define_items(definition, item, indices)?;
            indices.pop();
        }
        Ok(())
    }

    fn variable(
        &mut self,
        definition: &'a Definition,
        start: &'a Expression,
        indices: &[i32],
    ) -> Result<Term> {
        let j = self.problem.start.len();
        if j == MAX_VARIABLES {
            let message = format!("A problem can have at most {MAX_VARIABLES} variables.");
            return Err(definition.name.at.fault(message));
        }
        let value = self.constant(start, "A start")?;
        let (lower, upper) = match &definition.bounds {
            Some([lower, upper]) => {
                (self.constant(lower, "A bound")?, self.constant(upper, "A bound")?)
            }
            None => (f64::NEG_INFINITY, f64::INFINITY),
        };
        self.problem.variable_names.push(indexed(&definition.name.text, indices));
        self.problem.start.push(value);
        self.problem.lower.push(lower);
        self.problem.upper.push(upper);
        self.starts.push(start.at);
        let suspect = match &definition.bounds {
            Some([first, last]) if lower > upper => first.at.to(last.at),
            _ => start.at,
        };
        self.problem.check_variable(j).map_err(|message| suspect.fault(message))?;
        Ok(self.graph.variable(j))
    }
}
