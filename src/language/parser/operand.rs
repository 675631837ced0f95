//! Numbers, names, calls, and what stands in brackets or bars.

use super::Parser;
use super::expression::chain;
use crate::language::functions::{Function, built_in_constant};
use crate::language::lexer::Kind;
use crate::language::source::Result;
use crate::language::subscript::is_symbol;
use crate::language::syntax::{Call, Expression, Form, Name, Operator, Reference};

impl<'a> Parser<'a> {
    pub(super) fn operand(&mut self) -> Result<Expression<'a>> {
        let first = self.peek();
        let form = match first.kind {
            Kind::Number(value) => {
                self.advance();
                Form::Number(value)
            }
            Kind::Name => self.named()?,
            Kind::OpenParen | Kind::OpenBrace => self.enclosed(Self::expression)?.form,
            Kind::OpenBracket => Form::List(self.bracketed(Self::expression)?),
            Kind::Bar | Kind::DoubleBar => self.barred()?,
            _ => return Err(self.expected("a number, a name or \"(\"")),
        };
        Ok(Expression { form, at: self.since(first.at) })
    }

    fn named(&mut self) -> Result<Form<'a>> {
        let name = self.name("a name")?;
        let is_function = self.vocabulary.is_function(&name.text);
        match self.peek().kind {
            Kind::OpenBrace if is_function && self.has_index_set() => self.series(name),
            Kind::OpenParen | Kind::OpenBrace if is_function => self.call(name).map(Form::Call),
            Kind::OpenParen if self.is_round_index() => {
                let indices = self.bracketed(Self::expression)?;
                Ok(Form::Reference(Box::new(Reference { name, indices })))
            }
            // The compiler says that there is no such function.
            Kind::OpenParen if !self.is_quantity(&name.text) => self.call(name).map(Form::Call),
            _ if self.takes_bare_argument(&name.text) => self.bare_call(name),
            _ => {
                let indices = self.indices(Self::expression)?;
                Ok(Form::Reference(Box::new(Reference { name, indices })))
            }
        }
    }

    /// MATLAB's `x(1)` and `x(i)`.
    fn is_round_index(&self) -> bool {
        let index = self.ahead(1);
        let is_index = match index.kind {
            Kind::Number(value) => value.fract() == 0.0,
            _ => self.vocabulary.is_counter(&self.spelling_of(index)),
        };
        is_index && self.ahead(2).kind == Kind::CloseParen && self.previous().touches(self.peek())
    }

    /// So a bracket after it is a factor, as in `x(10 - x)`. In `f(x)` alone, f is not.
    fn is_quantity(&self, name: &str) -> bool {
        let is_inferred = self.vocabulary.infers_variables
            && is_symbol(name)
            && (self.vocabulary.uses(name).stands_alone || name.starts_with(['x', 'y', 'z']));
        is_inferred || self.vocabulary.is_defined(name) || built_in_constant(name).is_some()
    }

    fn takes_bare_argument(&self, name: &str) -> bool {
        use Kind::*;
        Function::named(name).is_some_and(Function::is_elementary)
            && !self.vocabulary.is_defined(name)
            && matches!(self.peek().kind, Name | Number(_) | Bar | Caret | Superscript(_))
    }

    /// `sin x`, `sin² x` or `sin 2x cos y`. An argument ends at an operator or the next function.
    fn bare_call(&mut self, name: Name<'a>) -> Result<Form<'a>> {
        self.take(Kind::Caret);
        let power = match (self.previous().kind, self.peek().kind) {
            (Kind::Caret, Kind::Number(n)) | (_, Kind::Superscript(n @ 0.0..)) => {
                Some((Operator::Power, Expression { form: Form::Number(n), at: self.advance().at }))
            }
            (Kind::Caret, _) | (_, Kind::Superscript(_)) => {
                return Err(self
                    .since(name.at)
                    .fault("Write a power as sin(x)^2, and an inverse as asin(x)."));
            }
            _ => None,
        };
        let is_bracketed = self.peek().kind == Kind::OpenParen;
        let first = if is_bracketed { self.nested(Self::operand)? } else { self.factor()? };
        let mut rest = Vec::new();
        while !is_bracketed
            && name.text.is_ascii()
            && self.implies_product()
            && self.peek().kind == Kind::Name
            && !self.vocabulary.is_function(&self.spelling_of(self.peek()))
        {
            rest.push((Operator::Multiply, self.factor()?));
        }
        let (at, is_plain) =
            (self.since(name.at), rest.is_empty() && self.peek().kind != Kind::Divide);
        let argument = chain(first, rest);
        if !is_bracketed && !is_plain {
            let argument = argument.at.excerpt(self.text);
            self.notes.add(|| format!("The argument of {} is taken to be {argument}.", name.text));
        }
        let call =
            Form::Call(Box::new(Call { name, arguments: vec![argument], loops: Vec::new() }));
        Ok(chain(Expression { form: call, at }, power.into_iter().collect()).form)
    }

    pub(super) fn has_index_set(&self) -> bool {
        self.ahead(1).kind == Kind::Name && matches!(self.ahead(2).kind, Kind::In | Kind::Equals)
    }

    /// AMPL's `sum {i in 1..n} term`.
    fn series(&mut self, name: Name<'a>) -> Result<Form<'a>> {
        let loops = self.enclosed(|parser| parser.separated(Self::counter))?;
        Ok(Form::Call(Box::new(Call { name, arguments: vec![self.product()?], loops })))
    }

    /// `|x|`, or `‖x‖` and `||x||` with an optional `_1`, `_2` or `_inf`.
    fn barred(&mut self) -> Result<Form<'a>> {
        let (opening, second) = (self.peek(), self.ahead(1));
        let mut inner = self.enclosed(|parser| parser.separated(Self::expression))?;
        let mut function = if opening.kind == Kind::Bar { "abs" } else { "norm" };
        if let [Expression { form: Form::Call(call), .. }] = &mut inner[..]
            && second.kind == Kind::Bar
            && call.name.text == "abs"
        {
            (function, inner) = ("norm", std::mem::take(&mut call.arguments));
        }
        if function == "norm" && self.previous().touches(self.peek()) {
            let order = match &*self.spelling_of(self.peek()) {
                "_1" | "₁" => Some("norm1"),
                "_2" | "₂" | "_F" => Some("norm"),
                "_inf" | "∞" => Some("norminf"),
                _ => None,
            };
            self.next += usize::from(order.is_some());
            function = order.unwrap_or(function);
        }
        let name = Name { text: function.into(), at: self.since(opening.at) };
        Ok(Form::Call(Box::new(Call { name, arguments: inner, loops: Vec::new() })))
    }

    pub(super) fn reference(&mut self) -> Result<Box<Reference<'a>>> {
        let name = self.name("a name")?;
        Ok(Box::new(Reference { name, indices: self.indices(Self::expression)? }))
    }

    /// `[i, j]`, `[i][j]` or nothing.
    pub(super) fn indices<T>(&mut self, index: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut indices = Vec::new();
        while self.peek().kind == Kind::OpenBracket {
            indices.append(&mut self.bracketed(index)?);
        }
        Ok(indices)
    }

    pub(super) fn bracketed<T>(&mut self, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        self.enclosed(|parser| parser.separated(item))
    }

    /// What follows the name of a function.
    pub(super) fn call(&mut self, name: Name<'a>) -> Result<Box<Call<'a>>> {
        if !matches!(self.peek().kind, Kind::OpenParen | Kind::OpenBrace) {
            return Err(self.expected("\"(\""));
        }
        self.enclosed(|parser| {
            let arguments = parser.separated(Self::expression)?;
            Ok(Box::new(Call { name, arguments, loops: parser.loops()? }))
        })
    }
}
