//! `var`, `param` and `let`, and definitions without a keyword.

use super::Parser;
use crate::language::lexer::{Kind, ends_statement};
use crate::language::notation::head_length;
use crate::language::source::Result;
use crate::language::subscript::numbered;
use crate::language::syntax::{Abbreviation, Action, Definition, IndexRange, Role, Target};

impl<'a> Parser<'a> {
    pub(super) fn definitions(&mut self, role: Role) -> Result<Action<'a>> {
        self.advance();
        if role == Role::Let
            && self.ahead(1).kind == Kind::OpenParen
            && let Some(function) = self.abbreviation()?
        {
            return Ok(function);
        }
        let mut definitions = vec![self.definition(role)?];
        while self.peek().kind == Kind::Comma && self.ahead(1).kind == Kind::Name {
            self.advance();
            definitions.push(self.definition(role)?);
        }
        Ok(Action::Define(definitions))
    }

    fn definition(&mut self, role: Role) -> Result<Definition<'a>> {
        let mut targets = vec![self.target()?];
        while self.peek().kind == Kind::Comma && self.ahead(1).kind == Kind::Name {
            self.advance();
            targets.push(self.target()?);
        }
        let mut definition =
            Definition { role, targets, value: None, bounds: [None, None], domains: Vec::new() };
        while self.attribute(&mut definition)? {}
        match (&definition.value, role) {
            (None, Role::Param | Role::Let) => {
                Err(self.missing_value(role, &definition.targets[0].name))
            }
            _ => Ok(definition),
        }
    }

    /// `x`, `x[1..n]`, or AMPL's `x {1..n}`.
    fn target(&mut self) -> Result<Target<'a>> {
        let name = self.name("a name")?;
        let range = |parser: &mut Self| {
            let first = parser.expression()?;
            let last = parser.take(Kind::DotDot).then(|| parser.expression()).transpose()?;
            Ok(IndexRange { first, last })
        };
        let is_braced = self.peek().kind == Kind::OpenBrace;
        Ok(Target {
            name,
            indices: if is_braced { self.bracketed(range)? } else { self.indices(range)? },
        })
    }

    /// A value, a bound or a domain, in any order and with or without commas. False if none is next.
    fn attribute(&mut self, definition: &mut Definition<'a>) -> Result<bool> {
        let is_variable = definition.role == Role::Var;
        let skipped =
            usize::from(is_variable && matches!(self.peek().kind, Kind::Comma | Kind::And));
        let token = self.ahead(skipped);
        let [lower, upper] = &mut definition.bounds;
        let slot = match token.kind {
            Kind::Equals => &mut definition.value,
            Kind::AtLeast if is_variable => lower,
            Kind::AtMost if is_variable => upper,
            Kind::Domain(domain) if is_variable => {
                self.next += skipped + 1;
                definition.domains.push(domain);
                return Ok(true);
            }
            Kind::In if is_variable && lower.is_none() && upper.is_none() => {
                self.next += skipped + 1;
                match self.named_set() {
                    Some((domain, None)) => definition.domains.push(domain),
                    Some((_, Some(length))) => {
                        let name = &definition.targets[0].name.text;
                        return Err(self
                            .since(token.at)
                            .fault(format!("Declare a vector as var {name}[1..{length}].")));
                    }
                    None => definition.bounds = self.interval()?.map(Some),
                }
                return Ok(true);
            }
            _ => return Ok(false),
        };
        if slot.is_some() {
            return Ok(false);
        }
        self.next += skipped + 1;
        *slot = Some(self.expression()?);
        Ok(true)
    }

    /// `f(x, y) = ...` or `a = ...`, unless that is an equality or names a constraint.
    pub(super) fn abbreviation(&mut self) -> Result<Option<Action<'a>>> {
        let Some(length) = head_length(&self.tokens[self.next..]) else { return Ok(None) };
        let name = self.spelling_of(self.peek());
        let is_new = !self.abbreviated.contains(&name) && !self.has_relation_after(length + 1);
        let is_number = matches!(self.ahead(length + 1).kind, Kind::Number(_))
            && ends_statement(self.ahead(length + 2));
        let defines = match length {
            1 => self.defines_name(&name),
            _ => self.vocabulary.is_own_function(&name) && !is_number,
        };
        if !(is_new && defines) {
            return Ok(None);
        }
        self.abbreviated.insert(name);
        let name = self.name("a name")?;
        let parameters = match length {
            1 => Vec::new(),
            _ => self.bracketed(|parser| parser.name("a name"))?,
        };
        self.advance();
        Ok(Some(Action::Abbreviate(Box::new(Abbreviation {
            name,
            parameters,
            body: self.expression()?,
        }))))
    }

    /// Whether the formula that begins so many tokens ahead is compared with another.
    pub(super) fn has_relation_after(&self, distance: usize) -> bool {
        let mut depth = 0;
        let mut formula = self.rest_of_statement().skip(distance).take_while(|token| {
            depth += token.kind.nesting();
            depth > 0 || !matches!(token.kind, Kind::Comma | Kind::And | Kind::For)
        });
        formula.any(|token| token.kind.is_relation())
    }

    /// Without `var`, an `=` is an equality unless its place or its sides speak for a definition.
    fn defines_name(&self, name: &str) -> bool {
        let vocabulary = &self.vocabulary;
        let stem = numbered(name).map_or(name, |(stem, _)| stem);
        if vocabulary.is_declared(name) || vocabulary.is_declared(stem) {
            return false;
        }
        let uses = vocabulary.uses(name);
        let is_constant = || {
            let formula = self
                .rest_of_statement()
                .skip(2)
                .take_while(|token| !matches!(token.kind, Kind::Comma | Kind::And));
            { formula }.all(|token| token.kind != Kind::Name)
        };
        !vocabulary.infers_variables
            || uses.count > 1
                && (self.in_where
                    || uses.first == self.peek().at.start()
                    || self
                        .objective
                        .as_ref()
                        .is_some_and(|objective| objective.as_deref() == Some(name))
                    || (!matches!(stem, "x" | "y" | "z") && is_constant()))
    }
}
