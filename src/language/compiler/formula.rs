//! Expressions to values.

use super::Compiler;
use super::arithmetic::check_finite;
use super::value::Value;
use crate::language::graph::Term;
use crate::language::operation::Operation;
use crate::language::source::{Extent, Result};
use crate::language::syntax::{Expression, Form, Operator};

impl<'a> Compiler<'a> {
    pub(super) fn value(&mut self, formula: &'a Expression) -> Result<Value> {
        let at = formula.at;
        self.spend(1, at)?;
        self.depth += 1;
        let value = match &formula.form {
            Form::Number(value) => Ok(Value::constant(*value)),
            Form::Reference(reference) => self.look_up(reference, at),
            Form::Negation(operand) => self.map(Operation::Negate, operand, at),
            Form::Transpose(operand) => {
                self.value(operand).and_then(|operand| self.transpose(operand, at))
            }
            Form::Chain(first, rest) => self.chain(first, rest, at),
            Form::Call(call) => self.call(call, at),
            Form::List(items) => self.list(items, at),
        };
        self.depth -= 1;
        value
    }

    fn map(&mut self, operation: Operation, operand: &'a Expression, at: Extent) -> Result<Value> {
        let operand = self.value(operand)?;
        self.each(&operand, |compiler, item| compiler.unary(operation, item, at))
    }

    fn chain(
        &mut self,
        first: &'a Expression,
        rest: &'a [(Operator, Expression)],
        at: Extent,
    ) -> Result<Value> {
        if let [(Operator::Power, exponent)] = rest
            && first.as_name().is_some_and(|name| name.text == "e" && !self.is_defined("e"))
            && !(matches!(exponent.form, Form::Number(_)) && self.built_in("e").is_none())
        {
            self.inference.has_exponential = true;
            return self.map(Operation::Exp, exponent, at);
        }
        let mut left = self.value(first)?;
        for (operator, operand) in rest {
            let right = self.value(operand)?;
            left = self.operate(*operator, &left, &right, first.at.to(operand.at))?;
        }
        Ok(left)
    }

    /// A formula that has to be one finite number.
    pub(super) fn term(&mut self, formula: &'a Expression) -> Result<Term> {
        let term = self.value(formula)?.whole(formula.at)?;
        check_finite(term, formula.at).map(|()| term)
    }

    /// A formula that has to be free of variables. It may be infinite.
    pub(super) fn constant(&mut self, formula: &'a Expression, subject: &str) -> Result<f64> {
        let value = self.value(formula)?;
        constant_of(&value, subject, formula.at)
    }
}

pub fn constant_of(value: &Value, subject: &str, at: Extent) -> Result<f64> {
    match value.whole(at)? {
        Term::Constant(value) => Ok(value),
        Term::Node(_) => Err(at.fault(format!(
            "{subject} cannot depend on a variable or on time. Use numbers and params here; \
             what varies belongs in a \"let\" or a constraint."
        ))),
    }
}
