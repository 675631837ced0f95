//! The `maxStep` and `logScale` lines.

use super::Compiler;
use crate::language::source::{Extent, Result};
use crate::language::syntax::Expression;
use crate::problem::wording::counted;

impl<'a> Compiler<'a> {
    pub(super) fn limit_steps(
        &mut self,
        entries: &'a [Option<Expression>],
        at: Extent,
    ) -> Result<()> {
        let mut steps = Vec::new();
        for entry in entries {
            let step =
                entry.as_ref().map(|entry| self.constant(entry, "\"maxStep\"")).transpose()?;
            steps.push(step.unwrap_or(f64::INFINITY));
        }
        match self.max_step.replace((steps, at)) {
            Some(_) => Err(at.fault("\"maxStep\" is given twice. Give one number, or one list.")),
            None => Ok(()),
        }
    }

    pub(super) fn take_logarithms(&mut self, variables: &'a [Expression]) -> Result<()> {
        for variable in variables {
            for j in self.variables_in(variable, "\"logScale\" takes variables: logScale x, y.")? {
                self.problem.log_scale.0.resize(self.problem.start.len(), false);
                self.problem.log_scale.0[j] = true;
            }
        }
        Ok(())
    }

    /// Once all variables are declared.
    pub(super) fn spread_moves(&mut self) -> Result<()> {
        let size = self.problem.start.len();
        if !self.problem.log_scale.0.is_empty() {
            self.problem.log_scale.0.resize(size, false);
        }
        let Some((steps, at)) = self.max_step.take() else { return Ok(()) };
        self.problem.max_step.0 = match steps[..] {
            [step] => vec![step; size],
            _ if steps.len() == size => steps,
            _ => {
                let (found, size) = (counted(steps.len(), "value"), counted(size, "variable"));
                return Err(at.fault(format!("\"maxStep\" has {found}, but there are {size}.")));
            }
        };
        Ok(())
    }
}
