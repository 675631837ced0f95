//! Calls of the built-in functions.

use std::rc::Rc;

use super::Compiler;
use super::value::{Array, Extreme, Value};
use crate::language::compact;
use crate::language::functions::Function;
use crate::language::graph::Term;
use crate::language::operation::Operation;
use crate::language::source::{Extent, Fault, Result};
use crate::language::syntax::{Call, Expression, Name, Operator};
use crate::problem::wording::did_you_mean;

impl<'a> Compiler<'a> {
    pub(super) fn call(&mut self, call: &'a Call, at: Extent) -> Result<Value> {
        if let Some(value) = self.expand(&call.name, &call.arguments, at)? {
            return Ok(value);
        }
        let function =
            Function::named(&call.name.text).ok_or_else(|| self.no_function(&call.name))?;
        let mut arguments = Vec::new();
        self.repeat(&call.loops, &mut |compiler| {
            for argument in &call.arguments {
                arguments.push(compiler.value(argument)?);
            }
            Ok(())
        })?;
        self.apply_function(function, call, &arguments, at)
    }

    /// Kept apart from `call`, whose frame is on the stack at each level of nesting.
    #[inline(never)]
    fn apply_function(
        &mut self,
        function: Function,
        call: &Call,
        arguments: &[Value],
        at: Extent,
    ) -> Result<Value> {
        let count = match function {
            Function::Each(_) | Function::Reciprocal(_) | Function::Transpose | Function::Array => {
                1
            }
            Function::Power | Function::Dot => 2,
            _ => return self.reduce(function, call, arguments, at),
        };
        check_arguments(call, count, at)?;
        let (first, last) = (&arguments[0], &arguments[count - 1]);
        match (function, first) {
            (Function::Each(operation), _) => {
                self.each(first, |compiler, item| compiler.unary(operation, item, at))
            }
            (Function::Reciprocal(operation), _) => self.each(first, |compiler, item| {
                let value = compiler.unary(operation, item, at)?;
                compiler.combine(Operation::Divide, &Value::constant(1.0), &value, at)
            }),
            (Function::Power, _) => self.operate(Operator::Power, first, last, at),
            (Function::Dot, _) => self.operate(Operator::Dot, first, last, at),
            (Function::Transpose, _) => self.transpose(first.clone(), at),
            (_, Value::Array(array)) => {
                Ok(Value::Array(Rc::new(Array { items: array.items.clone(), first: 0, ..**array })))
            }
            _ => Ok(first.clone()),
        }
    }

    /// Makes one number of all entries of the arguments.
    fn reduce(
        &mut self,
        mut function: Function,
        call: &Call,
        mut arguments: &[Value],
        at: Extent,
    ) -> Result<Value> {
        if let (Function::Norm, [vector @ Value::Array(_), Value::Smooth(Term::Constant(order))]) =
            (function, arguments)
        {
            function = match *order {
                1.0 => Function::NormOne,
                2.0 => Function::Norm,
                f64::INFINITY => Function::NormInfinity,
                _ => return Err(at.fault("The order of a norm can be 1, 2 or inf.")),
            };
            arguments = std::slice::from_ref(vector);
        }
        self.spend(arguments.iter().map(|argument| argument.items().len()).sum(), at)?;
        let mut items: Vec<Value> = arguments.iter().flat_map(Value::items).cloned().collect();
        let first_step = match function {
            Function::Norm => Some(Operation::Square),
            Function::NormOne | Function::NormInfinity => Some(Operation::Abs),
            _ => None,
        };
        for item in items.iter_mut() {
            *item =
                first_step.map_or(Ok(item.clone()), |operation| self.unary(operation, item, at))?;
        }
        let mut fold = |operation, empty| {
            items.iter().try_fold(Value::constant(empty), |total, item| {
                self.combine(operation, &total, item, at)
            })
        };
        match function {
            Function::Max | Function::NormInfinity => self.extreme(Extreme::Max, &items, at),
            Function::Min => self.extreme(Extreme::Min, &items, at),
            Function::Product => fold(Operation::Multiply, 1.0),
            Function::Mean => {
                let sum = fold(Operation::Add, 0.0)?;
                self.combine(Operation::Divide, &sum, &Value::constant(items.len() as f64), at)
            }
            Function::Norm => {
                let squares = fold(Operation::Add, 0.0)?;
                self.root_of_squares(squares, call.name.at)
            }
            _ => fold(Operation::Add, 0.0),
        }
    }

    fn no_function(&self, name: &Name) -> Fault {
        if cfg!(compact) {
            return compact::left_out();
        }
        let text = &*name.text;
        let functions: Vec<_> = Function::usual_names().collect();
        // A near name that is another function, as log is to log3, would change the problem.
        let stem =
            text.trim_end_matches(|c: char| c.is_ascii_digit() || matches!(c, 'p' | 'm' | '_'));
        let is_variant = stem != text && Function::named(stem).is_some();
        let hint = match text.to_ascii_lowercase().as_str() {
            "floor" | "ceil" | "round" | "sign" | "mod" | "if" => {
                " It jumps, so no bound on its slope holds.".to_owned()
            }
            _ if is_variant || text.chars().count() < 3 => String::new(),
            _ => {
                did_you_mean(text, functions.iter().copied().filter(|function| function.len() > 3))
            }
        };
        name.at.fault(format!(
            "There is no function \"{text}\".{hint} To define it, write \"{text}(x) = ...\". The \
             functions are {}.",
            functions.join(", ")
        ))
    }
}

fn check_arguments(call: &Call, count: usize, at: Extent) -> Result<()> {
    let name = &call.name.text;
    let arguments: &[Expression] = &call.arguments;
    if arguments.len() != count {
        let wanted = if count == 1 { "one argument" } else { "two arguments" };
        return Err(at.fault(format!("{name} takes {wanted}. Decimals take a point, as in 0.5.")));
    }
    match call.loops.is_empty() {
        true => Ok(()),
        false => Err(at.fault(format!("{name} takes no \"for\". Put it inside sum, min or max."))),
    }
}
