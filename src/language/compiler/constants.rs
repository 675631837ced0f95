//! The `lipschitz`, `smoothness`, `noise` and `drift` lines.

use super::Compiler;
use crate::language::source::{Extent, Result};
use crate::language::syntax::{Constant, Expression};
use crate::problem::PerFunction;

pub struct Declared {
    values: PerFunction,
    pub at: Extent,
}

impl<'a> Compiler<'a> {
    pub(super) fn declare(
        &mut self,
        constant: Constant,
        entries: &'a [Option<Expression>],
        at: Extent,
    ) -> Result<()> {
        let keyword = constant.keyword();
        if self.declared[constant as usize].is_some() {
            return Err(at.fault(format!(
                "\"{keyword}\" is given twice. Give one number, or one list with the objective first."
            )));
        }
        let values = (entries.iter().map(Option::as_ref))
            .map(|entry| entry.map(|entry| self.declared_number(keyword, entry)).transpose())
            .collect::<Result<Vec<_>>>()?;
        let values = match values[..] {
            [None] => PerFunction::Unknown,
            [Some(value)] => PerFunction::All(value),
            _ => PerFunction::Each(values),
        };
        self.declared[constant as usize] = Some(Declared { values, at });
        Ok(())
    }

    fn declared_number(&mut self, keyword: &str, entry: &'a Expression) -> Result<f64> {
        let value = self.constant(entry, &format!("\"{keyword}\""))?;
        PerFunction::All(value).check(keyword).map_err(|error| entry.at.fault(error.message()))?;
        Ok(value)
    }

    /// What was declared, checked against the final number of constraints.
    pub(super) fn per_function(&self, constant: Constant) -> Result<PerFunction> {
        let Some(Declared { values, at }) = &self.declared[constant as usize] else {
            return Ok(PerFunction::Unknown);
        };
        let spread = values.spread(constant.keyword(), self.constraints.len());
        spread.map(|_| values.clone()).map_err(|error| at.fault(error.message()))
    }
}
