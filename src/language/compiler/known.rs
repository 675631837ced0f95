//! Constraints on the settings alone, from problem text or from the lines of the option `known`.

use super::Compiler;
use super::value::Value;
use crate::language::graph::Term;
use crate::language::known::{CURVED_EQUALITY, Known};
use crate::language::parser::parse;
use crate::language::source::{Extent, Fault, Result};
use crate::language::syntax::{Action, Role, Statement};

/// `names` are those of all variables. A fault comes with the index of its line.
pub fn compile_known(
    lines: &[String],
    names: &[String],
) -> std::result::Result<Known, (usize, Fault)> {
    let parsed =
        lines.iter().enumerate().map(|(k, line)| parse(line, names).map_err(|fault| (k, fault)));
    let programs = parsed.collect::<std::result::Result<Vec<_>, _>>()?;
    let mut compiler = Compiler { are_all_known: true, ..Compiler::new() };
    for (j, name) in names.iter().enumerate() {
        let variable = Value::Smooth(compiler.graph.variable(j));
        compiler.names.predefine(name, variable);
    }
    // The line that each row came from.
    let mut sources = Vec::new();
    for (k, (line, program)) in lines.iter().zip(&programs).enumerate() {
        compiler.open(line, program);
        compiler.row_names.forget_excerpts();
        only_constraints(&program.statements)
            .and_then(|()| compiler.run(&program.statements))
            .and_then(|()| compiler.refuse_unused_abbreviations())
            .map_err(|fault| (k, fault))?;
        sources.resize(compiler.known.len(), k);
    }
    compiler.checked_known(names.len()).map_err(|(row, fault)| (sources[row], fault))
}

fn only_constraints(program: &[Statement]) -> Result<()> {
    program.iter().try_for_each(|statement| match &statement.action {
        Action::Constrain(constraint) if constraint.domain.is_none() => Ok(()),
        Action::Abbreviate(_) => Ok(()),
        Action::Define(definitions) if definitions[0].role != Role::Var => Ok(()),
        Action::Block(body) => only_constraints(body),
        _ => Err(statement.at.fault("This is no constraint. Write one such as a + b <= 4.")),
    })
}

impl Compiler<'_> {
    pub(super) fn finish_known(&mut self, variables: usize) -> Result<Known> {
        self.checked_known(variables).map_err(|(_, fault)| fault)
    }

    /// A fault comes with the index of its row.
    fn checked_known(&mut self, variables: usize) -> std::result::Result<Known, (usize, Fault)> {
        let (terms, rows): (Vec<Term>, Vec<_>) =
            std::mem::take(&mut self.known).into_iter().unzip();
        if rows.is_empty() {
            return Ok(Known::default());
        }
        let places: Vec<Extent> = rows.iter().map(|row| row.at).collect();
        let fault = |k: usize, message: &str| (k, places[k].fault(message));
        if self.graph.has_time() && self.graph.tape(variables + 1, &terms).reads(variables) {
            let is_timed = |&term: &Term| self.graph.tape(variables + 1, &[term]).reads(variables);
            let message = "An equality or a known constraint cannot change with time.";
            return Err(fault(terms.iter().position(is_timed).unwrap_or(0), message));
        }
        let known = Known { tape: self.graph.tape(variables, &terms), rows };
        known.first_curved_equality().map_or(Ok(known), |k| Err(fault(k, CURVED_EQUALITY)))
    }
}
