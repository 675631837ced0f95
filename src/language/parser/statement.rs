//! Statements and blocks.

use super::Parser;
use crate::language::lexer::{Kind, Token, ends_statement, visible};
use crate::language::source::{Extent, Result};
use crate::language::syntax::{
    Action, Constant, Constraint, Definition, Expression, IndexRange, Reference, Relation, Role,
    Statement,
};
use crate::problem::Sense;

impl<'a> Parser<'a> {
    /// The statements up to the `end` of the block that `opening` began, or of the text.
    pub(super) fn statements(&mut self, opening: Option<Extent>) -> Result<Vec<Statement<'a>>> {
        let mut statements = Vec::new();
        loop {
            let token = self.peek();
            if self.take(Kind::SubjectTo) {
                self.take(Kind::Colon);
            } else if token.kind == Kind::EndOfText {
                let message = "This block is never closed. Add a line \"end\" after it.";
                return opening.map_or(Ok(statements), |at| Err(at.fault(message)));
            } else if self.word() == "end" && ends_statement(self.ahead(1)) {
                self.advance();
                let message = "This \"end\" closes no \"for\" or \"plot\". Remove it.";
                return opening.map(|_| statements).ok_or_else(|| token.at.fault(message));
            } else if !self.take(Kind::Break) {
                statements.push(self.statement()?);
            }
        }
    }

    /// The next token in lower case, if it is a name.
    fn word(&self) -> String {
        match self.peek() {
            Token { kind: Kind::Name, at } => visible(at.of(self.text)).to_ascii_lowercase(),
            _ => String::new(),
        }
    }

    /// The tokens from the next one to the end of the statement.
    fn rest_of_statement(&self) -> impl Iterator<Item = &Token> {
        self.tokens[self.next..].iter().take_while(|&&token| !ends_statement(token))
    }

    fn statement(&mut self) -> Result<Statement<'a>> {
        let start = self.peek().at;
        if self.peek().kind == Kind::For {
            let loops = self.loops()?;
            let at = self.since(start);
            return Ok(Statement { action: Action::Block(self.block(at)?), loops, at });
        }
        if self.word() == "plot" && self.ahead(1).kind == Kind::Quoted {
            return self.plot();
        }
        let action = self.action()?;
        let loops = self.loops()?;
        let at = self.since(start);
        let is_listed = matches!(action, Action::Constrain(_))
            && !self.is_decimal_comma(self.next)
            && self.take(Kind::Comma);
        if !is_listed && !ends_statement(self.peek()) {
            return Err(self.expected("the end of the line"));
        }
        Ok(Statement { action, loops, at })
    }

    fn block(&mut self, head: Extent) -> Result<Vec<Statement<'a>>> {
        if !self.take(Kind::Colon) && !ends_statement(self.peek()) {
            return Err(self.expected("the end of the line"));
        }
        self.nested(|parser| parser.statements(Some(head)))
    }

    fn plot(&mut self) -> Result<Statement<'a>> {
        let (keyword, quoted) = (self.advance().at, self.advance().at);
        let at = keyword.to(quoted);
        if self.in_plot {
            return Err(at.fault("The plot before this one is still open. Close it with \"end\"."));
        }
        let title = quoted.of(self.text).trim_matches(['"', '“', '”']).to_owned();
        self.in_plot = true;
        let body = self.block(at)?;
        self.in_plot = false;
        Ok(Statement { action: Action::Plot(title, body), loops: Vec::new(), at })
    }

    fn action(&mut self) -> Result<Action<'a>> {
        match self.peek().kind {
            Kind::Param => return self.definition(Role::Param),
            Kind::Let => return self.definition(Role::Let),
            _ if self.in_plot => return Ok(Action::Draw(self.label()?, self.call()?)),
            Kind::Var => return self.definition(Role::Var),
            Kind::Minimize => return self.objective(Sense::Minimize),
            Kind::Maximize => return self.objective(Sense::Maximize),
            _ => {}
        }
        // Two names in a row, or a name and a number, mean nothing else.
        let is_followed =
            matches!(self.ahead(1).kind, Kind::Name | Kind::Number(_) | Kind::OpenParen);
        if self.word() == "known" && is_followed {
            self.advance();
            return self.constraint(true);
        }
        // These words stay free as names: `noise <= 3` and `max(a, b) <= 1` are constraints.
        if self.rest_of_statement().any(|token| is_comparison(token.kind)) {
            return self.constraint(false);
        }
        match self.word().as_str() {
            "min" => self.objective(Sense::Minimize),
            "max" => self.objective(Sense::Maximize),
            "track" if ends_statement(self.ahead(1)) => {
                self.advance();
                Ok(Action::Track)
            }
            "maxstep" => Ok(Action::MaxStep(self.entries()?.0)),
            "logscale" => {
                self.advance();
                Ok(Action::LogScale(self.separated(Self::expression)?))
            }
            word => match Constant::ALL.into_iter().find(|constant| constant.keyword() == word) {
                Some(constant) => {
                    self.entries().map(|(entries, at)| Action::Declare(constant, entries, at))
                }
                None => self.constraint(false),
            },
        }
    }

    fn definition(&mut self, role: Role) -> Result<Action<'a>> {
        self.advance();
        let name = self.name("a name")?;
        let indices = self.indices(|parser| {
            let first = parser.expression()?;
            let last = parser.take(Kind::DotDot).then(|| parser.expression()).transpose()?;
            Ok(IndexRange { first, last })
        })?;
        if !self.take(Kind::Equals) {
            return Err(self.missing_value(role, &name));
        }
        let value = self.expression()?;
        let bounds =
            (role == Role::Var && self.take(Kind::In)).then(|| self.bounds()).transpose()?;
        Ok(Action::Define(Box::new(Definition { role, name, indices, value, bounds })))
    }

    fn bounds(&mut self) -> Result<[Expression<'a>; 2]> {
        let opening = self.peek();
        self.expect(Kind::OpenBracket, "bounds such as [0, 1] or [0, inf]")?;
        let lower = self.expression()?;
        self.expect(Kind::Comma, "a comma and the upper bound")?;
        let upper = self.expression()?;
        self.close(opening)?;
        Ok([lower, upper])
    }

    fn objective(&mut self, sense: Sense) -> Result<Action<'a>> {
        self.advance();
        self.take(Kind::Colon);
        Ok(Action::Objective(sense, self.expression()?))
    }

    /// The list after a keyword, with None for each `?`.
    fn entries(&mut self) -> Result<(Vec<Option<Expression<'a>>>, Extent)> {
        self.advance();
        if !self.take(Kind::Colon) {
            self.take(Kind::Equals);
        }
        let (first, start) = (self.next, self.peek().at);
        let entries = self.separated(|parser| {
            (!parser.take(Kind::Question)).then(|| parser.expression()).transpose()
        })?;
        // Read as a list, "3,5" would quietly give wrong constants. "3,5,2" can only be a list.
        let doubtful: Vec<_> = (first..self.next).filter(|&i| self.is_decimal_comma(i)).collect();
        if let Some(&comma) = doubtful.first()
            && !doubtful.windows(2).any(|pair| pair[1] == pair[0] + 2)
        {
            return Err(self.decimal_comma(comma));
        }
        Ok((entries, self.since(start)))
    }

    /// `name:` or `name[i, j]:`, if the statement begins so.
    fn label(&mut self) -> Result<Option<Box<Reference<'a>>>> {
        if self.peek().kind != Kind::Name {
            return Ok(None);
        }
        let before = self.next;
        let reference = self.reference()?;
        if self.take(Kind::Colon) {
            return Ok(Some(reference));
        }
        self.next = before;
        Ok(None)
    }

    fn constraint(&mut self, is_known: bool) -> Result<Action<'a>> {
        let label = self.label()?;
        let first = self.next;
        let mut sides = vec![self.expression()?];
        let direction = self.peek().kind;
        let relation = match direction {
            Kind::AtMost => Relation::AtMost,
            Kind::AtLeast => Relation::AtLeast,
            Kind::Equals => Relation::Equals,
            _ => return Err(self.missing_comparison(first)),
        };
        while self.take(direction) {
            sides.push(self.expression()?);
        }
        if is_comparison(self.peek().kind) {
            let message = "A chain of comparisons must point one way, as in a <= b <= c. \
                           Split this one into two constraints.";
            return Err(self.peek().at.fault(message));
        }
        Ok(Action::Constrain(Box::new(Constraint { label, sides, relation, is_known })))
    }
}

fn is_comparison(kind: Kind) -> bool {
    matches!(kind, Kind::AtMost | Kind::AtLeast)
}
