//! Tokens to syntax, by recursive descent of bounded depth.

mod constraint;
mod definition;
mod diagnosis;
mod expression;
mod loops;
mod operand;
mod statement;

use std::borrow::Cow;
use std::collections::HashSet;

use super::lexer::{Kind, Token, ends_statement, visible};
use super::limits::MAX_NESTING;
use super::notation::{self, Notes, Tokens, Vocabulary};
use super::source::{Extent, Result};
use super::syntax::{Name, Program};

/// `given` are variables that the text need not declare.
pub fn parse<'a>(text: &'a str, given: &'a [String]) -> Result<Program<'a>> {
    let Tokens { list: tokens, vocabulary, notes, .. } = notation::read(text, given)?;
    let infers_variables = vocabulary.infers_variables;
    let mut parser = Parser { text, tokens, vocabulary, notes, ..Parser::default() };
    let statements = parser.statements(None)?;
    Ok(Program { statements, infers_variables, notes: parser.notes.0 })
}

#[derive(Default)]
struct Parser<'a> {
    text: &'a str,
    tokens: Vec<Token>,
    next: usize,
    depth: usize,
    vocabulary: Vocabulary<'a>,
    notes: Notes,
    in_plot: bool,
    /// The latest heading was `where`.
    in_where: bool,
    /// The innermost open bracket is a bar, so the next one after a formula closes it.
    in_bars: bool,
    /// The objective, once it is read, and its name if it is nothing else.
    objective: Option<Option<Cow<'a, str>>>,
    /// What has been defined without a keyword.
    abbreviated: HashSet<Cow<'a, str>>,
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
        if self.take(closing(opening.kind).0) { Ok(()) } else { Err(self.unclosed(opening)) }
    }

    /// What stands between the next token, which is a bracket or a bar, and its match.
    fn enclosed<T>(&mut self, inside: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let opening = self.advance();
        let is_bar = matches!(opening.kind, Kind::Bar | Kind::DoubleBar);
        let outer = std::mem::replace(&mut self.in_bars, is_bar);
        let parsed = inside(self)?;
        self.in_bars = outer;
        self.close(opening).map(|()| parsed)
    }

    fn spelling_of(&self, token: Token) -> Cow<'a, str> {
        visible(token.at.of(self.text))
    }

    /// The tokens from the next one to the end of the statement.
    fn rest_of_statement(&self) -> impl Iterator<Item = &Token> {
        self.tokens[self.next..].iter().take_while(|&&token| !ends_statement(token))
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

/// What closes a bracket of this kind.
fn closing(opening: Kind) -> (Kind, &'static str) {
    match opening {
        Kind::OpenParen => (Kind::CloseParen, ")"),
        Kind::OpenBracket => (Kind::CloseBracket, "]"),
        Kind::OpenBrace => (Kind::CloseBrace, "}"),
        Kind::Bar => (Kind::Bar, "|"),
        _ => (Kind::DoubleBar, "‖"),
    }
}
