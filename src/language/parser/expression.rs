//! Formulas, from the loosest binding to the tightest.

use super::Parser;
use crate::language::lexer::Kind;
use crate::language::operation::Operation;
use crate::language::source::Result;
use crate::language::syntax::{Call, Expression, Form, Loop, Reference};

impl<'a> Parser<'a> {
    pub(super) fn expression(&mut self) -> Result<Expression<'a>> {
        let first = self.product()?;
        let mut rest = Vec::new();
        loop {
            let operation = match self.peek().kind {
                Kind::Plus => Operation::Add,
                Kind::Minus => Operation::Subtract,
                _ => return Ok(chain(first, rest)),
            };
            self.advance();
            rest.push((operation, self.product()?));
        }
    }

    fn product(&mut self) -> Result<Expression<'a>> {
        let first = self.factor()?;
        let mut rest: Vec<(Operation, Expression)> = Vec::new();
        loop {
            let operation = if self.take(Kind::Times) {
                Operation::Multiply
            } else if self.take(Kind::Divide) {
                Operation::Divide
            } else if !self.implies_product() {
                return Ok(chain(first, rest));
            } else if matches!(rest.last(), Some((Operation::Divide, _))) {
                return Err(self.ambiguous_product("1/2x", "(1/2)*x", "1/(2*x)"));
            } else {
                Operation::Multiply
            };
            rest.push((operation, self.factor()?));
        }
    }

    /// Whether the next factor follows without a sign, as in `2x`, `x²y` or `(a + b)(a - b)`.
    fn implies_product(&self) -> bool {
        matches!(self.previous().kind, Kind::Number(_) | Kind::Superscript(_) | Kind::CloseParen)
            && matches!(self.peek().kind, Kind::Name | Kind::OpenParen)
            && !self.on_new_line()
    }

    fn factor(&mut self) -> Result<Expression<'a>> {
        self.nested(|parser| {
            let sign = parser.peek();
            if !(parser.take(Kind::Minus) || parser.take(Kind::Plus)) {
                return parser.power();
            }
            let operand = parser.factor()?;
            let is_minus = sign.kind == Kind::Minus;
            let form = if is_minus { Form::Negation(Box::new(operand)) } else { operand.form };
            Ok(Expression { form, at: parser.since(sign.at) })
        })
    }

    fn power(&mut self) -> Result<Expression<'a>> {
        let base = self.operand()?;
        let exponent = match self.peek().kind {
            Kind::Superscript(value) => {
                Expression { form: Form::Number(value), at: self.advance().at }
            }
            Kind::Caret => {
                self.advance();
                let exponent = self.factor()?;
                if self.implies_product() && self.previous().at.end() == self.peek().at.start() {
                    return Err(self.ambiguous_product("a^2x", "a^2*x", "a^(2*x)"));
                }
                exponent
            }
            _ => return Ok(base),
        };
        Ok(chain(base, vec![(Operation::Power, exponent)]))
    }

    fn operand(&mut self) -> Result<Expression<'a>> {
        let first = self.peek();
        let form = match first.kind {
            Kind::Number(value) => {
                self.advance();
                Form::Number(value)
            }
            Kind::Name if self.ahead(1).kind == Kind::OpenParen => Form::Call(self.call()?),
            Kind::Name => Form::Reference(self.reference()?),
            Kind::OpenParen => {
                self.advance();
                let inner = self.expression()?;
                self.close(first)?;
                inner.form
            }
            Kind::OpenBracket => Form::List(self.bracketed(Self::expression)?),
            _ => return Err(self.expected("a number, a name or \"(\"")),
        };
        Ok(Expression { form, at: self.since(first.at) })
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

    fn bracketed<T>(&mut self, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let opening = self.advance();
        let items = self.separated(item)?;
        self.close(opening)?;
        Ok(items)
    }

    pub(super) fn call(&mut self) -> Result<Box<Call<'a>>> {
        let name = self.name("path, circle, point, series, limit or \"end\"")?;
        let opening = self.peek();
        self.expect(Kind::OpenParen, "\"(\"")?;
        let arguments = self.separated(Self::expression)?;
        let loops = self.loops()?;
        self.close(opening)?;
        Ok(Box::new(Call { name, arguments, loops }))
    }

    /// `for i in 1..n, j in 1..i`, or nothing. A further `for` may stand in for a comma.
    pub(super) fn loops(&mut self) -> Result<Vec<Loop<'a>>> {
        let mut loops = Vec::new();
        while self.take(Kind::For) {
            loops.append(&mut self.separated(|parser| {
                let counter = parser.name("a counter, as in \"for t in 1..10\"")?;
                parser.expect(Kind::In, "\"in\", as in \"for t in 1..10\"")?;
                let first = parser.expression()?;
                parser.expect(Kind::DotDot, "\"..\", as in \"for t in 1..10\"")?;
                Ok(Loop { counter, first, last: parser.expression()? })
            })?);
        }
        Ok(loops)
    }
}

fn chain<'a>(first: Expression<'a>, mut rest: Vec<(Operation, Expression<'a>)>) -> Expression<'a> {
    let Some((_, last)) = rest.last() else { return first };
    let at = first.at.to(last.at);
    rest.shrink_to_fit();
    Expression { form: Form::Chain(Box::new(first), rest), at }
}
