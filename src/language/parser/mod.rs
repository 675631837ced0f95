//! Tokens to syntax, by recursive descent of bounded depth.

mod diagnosis;
mod expression;
mod statement;

use super::lexer::{Kind, Token, tokenize, visible};
use super::limits::MAX_NESTING;
use super::source::{Extent, Result};
use super::syntax::{Name, Statement};

pub fn parse(text: &str) -> Result<Vec<Statement<'_>>> {
    Parser { text, tokens: tokenize(text)?, next: 0, depth: 0, in_plot: false }.statements(None)
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<Token>,
    next: usize,
    depth: usize,
    in_plot: bool,
}

impl<'a> Parser<'a> {
    fn ahead(&self, distance: usize) -> Token {
        self.tokens[(self.next + distance).min(self.tokens.len() - 1)]
    }

    fn peek(&self) -> Token {
        self.ahead(0)
    }

    fn previous(&self) -> Token {
        self.tokens[self.next.saturating_sub(1)]
    }

    fn advance(&mut self) -> Token {
        let token = self.peek();
        self.next = (self.next + 1).min(self.tokens.len());
        token
    }

    fn take(&mut self, kind: Kind) -> bool {
        let found = self.peek().kind == kind;
        self.next += usize::from(found);
        found
    }

    fn expect(&mut self, kind: Kind, wanted: &str) -> Result<()> {
        if self.take(kind) { Ok(()) } else { Err(self.expected(wanted)) }
    }

    /// Takes the bracket that matches `opening`.
    fn close(&mut self, opening: Token) -> Result<()> {
        let is_round = opening.kind == Kind::OpenParen;
        let closing = if is_round { Kind::CloseParen } else { Kind::CloseBracket };
        if self.take(closing) { Ok(()) } else { Err(self.unclosed(opening)) }
    }

    fn name(&mut self, wanted: &str) -> Result<Name<'a>> {
        self.expect(Kind::Name, wanted)?;
        let at = self.previous().at;
        Ok(Name { text: visible(at.of(self.text)), at })
    }

    /// From `start` to the last token taken.
    fn since(&self, start: Extent) -> Extent {
        start.to(self.previous().at)
    }

    /// One or more items with commas between them.
    fn separated<T>(&mut self, item: impl Fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::with_capacity(1);
        loop {
            items.push(item(self)?);
            if !self.take(Kind::Comma) {
                return Ok(items);
            }
        }
    }

    /// Every cycle of calls in the parser passes through here.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth > MAX_NESTING {
            return Err(self.too_deep());
        }
        self.depth += 1;
        let parsed = parse(self);
        self.depth -= 1;
        parsed
    }
}
