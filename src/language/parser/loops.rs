//! Counters and their ranges.

use super::Parser;
use super::expression::chain;
use crate::language::lexer::{Kind, ends_statement};
use crate::language::source::Result;
use crate::language::syntax::{Expression, Form, Loop, Operator};

impl<'a> Parser<'a> {
    /// `for i in 1..n, j in 1..i`, or nothing. A further `for` may stand in for a comma.
    pub(super) fn loops(&mut self) -> Result<Vec<Loop<'a>>> {
        let mut loops = Vec::new();
        while self.take(Kind::For) {
            if self.peek().kind == Kind::OpenParen {
                loops.push(self.enclosed(Self::counter)?);
                continue;
            }
            loops.push(self.counter()?);
            while self.peek().kind == Kind::Comma && self.ahead(2).kind == Kind::In {
                self.advance();
                loops.push(self.counter()?);
            }
        }
        Ok(loops)
    }

    /// Those after a statement. `x_i >= 0 for all i` needs none, since x_i is then all of x.
    pub(super) fn trailing_loops(&mut self) -> Result<Vec<Loop<'a>>> {
        let may_open_block = !self.vocabulary.infers_variables
            && self.spelling_of(self.ahead(1)).eq_ignore_ascii_case("for");
        if self.ahead(1).kind == Kind::For && !may_open_block {
            self.take(Kind::Comma);
        }
        if self.peek().kind == Kind::For
            && self.ahead(1).kind == Kind::Name
            && ends_statement(self.ahead(2))
        {
            self.next += 2;
        }
        self.loops()
    }

    pub(super) fn counter(&mut self) -> Result<Loop<'a>> {
        let counter = self.name("a counter, as in \"for t in 1..10\"")?;
        if !self.take(Kind::Equals) {
            self.expect(Kind::In, "\"in\", as in \"for t in 1..10\"")?;
        }
        let [first, last] = match (self.peek().kind, self.ahead(1).kind) {
            (Kind::OpenBrace, _) => self.enclosed(Self::range)?,
            (Kind::Name, Kind::OpenParen) if self.spelling_of(self.peek()) == "range" => {
                self.python_range()?
            }
            _ => self.range()?,
        };
        Ok(Loop { counter, first, last })
    }

    /// `1..n`, `1:n`, `1, ..., n` or `1, 2, 3`.
    fn range(&mut self) -> Result<[Expression<'a>; 2]> {
        let first = self.expression()?;
        if self.take(Kind::DotDot) || self.take(Kind::Colon) || self.take(Kind::Ellipsis) {
            return Ok([first, self.expression()?]);
        }
        let mut last = None;
        if let Form::Number(mut count) = first.form {
            while self.peek().kind == Kind::Comma && self.ahead(1).kind == Kind::Number(count + 1.0)
            {
                (count, self.next) = (count + 1.0, self.next + 2);
                last = Some(Expression { form: Form::Number(count), at: self.previous().at });
            }
        }
        if self.peek().kind == Kind::Comma
            && matches!(self.ahead(1).kind, Kind::Ellipsis | Kind::DotDot)
        {
            self.next += 2;
            self.take(Kind::Comma);
            last = Some(self.expression()?);
        }
        Ok([first, last.ok_or_else(|| self.expected("\"..\", as in \"for t in 1..10\""))?])
    }

    /// `range(n)` or `range(a, n)`, which end before n.
    fn python_range(&mut self) -> Result<[Expression<'a>; 2]> {
        let start = self.advance().at;
        let mut ends = self.bracketed(Self::expression)?;
        let at = self.since(start);
        let number = |value| Expression { form: Form::Number(value), at };
        match (ends.pop(), ends.pop(), ends.pop()) {
            (Some(end), first, None) => Ok([
                first.unwrap_or(number(0.0)),
                chain(end, vec![(Operator::Subtract, number(1.0))]),
            ]),
            _ => Err(at.fault("A range counts in steps of 1. Multiply its counter instead.")),
        }
    }
}
