//! Expressions to values.

use super::Compiler;
use super::arithmetic::{Extreme, Value};
use crate::language::graph::{Term, UNUSED};
use crate::language::operation::Operation;
use crate::language::source::{Extent, Fault, Result};
use crate::language::syntax::{Call, Expression, Form, Name};
use crate::problem::wording::did_you_mean;

impl<'a> Compiler<'a> {
    pub(super) fn value(&mut self, formula: &'a Expression) -> Result<Value> {
        let at = formula.at;
        self.spend(1, at)?;
        match &formula.form {
            Form::Number(value) => Ok(Value::Smooth(Term::Constant(*value))),
            Form::Reference(reference) => self.look_up(reference, at),
            Form::Negation(operand) => {
                let operand = self.value(operand)?;
                self.negate(&operand, at)
            }
            Form::Chain(first, rest) => {
                let mut left = self.value(first)?;
                for (operation, operand) in rest {
                    let right = self.value(operand)?;
                    left = self.combine(*operation, &left, &right, first.at.to(operand.at))?;
                }
                Ok(left)
            }
            Form::Call(call) => self.call(call, at),
            Form::List(_) => Err(at.fault(
                "A list can only be the whole right side of var, param or let. \
                 To group a formula, use round brackets.",
            )),
        }
    }

    /// A formula that has to be smooth and finite.
    pub(super) fn smooth(&mut self, formula: &'a Expression) -> Result<Term> {
        let term = self.value(formula)?.smooth()?;
        super::arithmetic::check_finite(term, formula.at)?;
        Ok(term)
    }

    /// A formula that has to be free of variables. It may be infinite.
    pub(super) fn constant(&mut self, formula: &'a Expression, subject: &str) -> Result<f64> {
        match self.value(formula)? {
            Value::Smooth(Term::Constant(value)) => Ok(value),
            _ => Err(formula.at.fault(format!(
                "{subject} cannot depend on a variable or on time. Use numbers and params here; \
                 what varies belongs in a \"let\" or a constraint."
            ))),
        }
    }

    fn call(&mut self, call: &'a Call, at: Extent) -> Result<Value> {
        let name = call.name.text.to_ascii_lowercase();
        match name.as_str() {
            "sum" => self.sum(call, at),
            "max" => self.extreme_of(Extreme::Max, call, at),
            "min" => self.extreme_of(Extreme::Min, call, at),
            "abs" => {
                let argument = self.value(only_argument(call, at)?)?;
                self.absolute(argument, at)
            }
            _ => {
                let operation =
                    Operation::named(&name).ok_or_else(|| self.no_function(&call.name))?;
                let argument = self.value(only_argument(call, at)?)?.smooth()?;
                self.apply(operation, argument, UNUSED, at).map(Value::Smooth)
            }
        }
    }

    fn sum(&mut self, call: &'a Call, at: Extent) -> Result<Value> {
        let mut total = Value::Smooth(Term::Constant(0.0));
        self.repeat(&call.loops, &mut |compiler| {
            for argument in &call.arguments {
                let term = compiler.value(argument)?;
                total = compiler.combine(Operation::Add, &total, &term, at)?;
            }
            Ok(())
        })?;
        Ok(total)
    }

    fn extreme_of(&mut self, extreme: Extreme, call: &'a Call, at: Extent) -> Result<Value> {
        let mut pieces = Vec::new();
        self.repeat(&call.loops, &mut |compiler| {
            for argument in &call.arguments {
                let value = compiler.value(argument)?;
                compiler.gather(extreme, &value, &mut pieces, at)?;
            }
            Ok(())
        })?;
        Value::extreme(extreme, pieces, at)
    }

    fn no_function(&self, name: &Name) -> Fault {
        let text = &*name.text;
        if self.is_known(text) {
            return name.at.fault(format!(
                "{text} is not a function. Write {text}*(...) for a product, \
                 or {text}[...] for an entry."
            ));
        }
        let functions = Operation::FUNCTIONS.iter().map(|function| function.0);
        let functions: Vec<_> = functions.chain(["abs", "min", "max", "sum"]).collect();
        name.at.fault(format!(
            "There is no function \"{text}\".{} The functions are {}.",
            did_you_mean(text, functions.iter().copied()),
            functions.join(", ")
        ))
    }
}

fn only_argument<'a>(call: &'a Call, at: Extent) -> Result<&'a Expression<'a>> {
    let name = &call.name.text;
    match call.arguments.as_slice() {
        [argument] if call.loops.is_empty() => Ok(argument),
        [_] => Err(at.fault(format!("{name} takes no \"for\". Only sum, min and max do."))),
        _ => Err(at.fault(format!("{name} takes one argument. Decimals take a point, as in 0.5."))),
    }
}
