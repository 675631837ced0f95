//! Comparisons, and the sets that variables lie in.

use super::Parser;
use crate::language::functions::built_in_constant;
use crate::language::lexer::{Kind, ends_statement};
use crate::language::notation::head_length;
use crate::language::source::Result;
use crate::language::subscript::{lettered, numbered};
use crate::language::syntax::{
    Action, Constraint, Domain, Expression, Form, Loop, Name, Reference, Relation,
};
use crate::problem::MAX_VARIABLES;

impl<'a> Parser<'a> {
    /// `loops` gets those that AMPL writes after the constraint's name.
    pub(super) fn constraint(
        &mut self,
        is_known: bool,
        loops: &mut Vec<Loop<'a>>,
    ) -> Result<Action<'a>> {
        let label = self.constraint_name(loops)?;
        let first = self.next;
        let subjects = self.subjects()?;
        let direction = self.peek().kind;
        let mut constraint = Constraint {
            label,
            sides: vec![subjects],
            relation: Relation::AtMost,
            domain: None,
            is_as_written: false,
            is_known,
        };
        constraint.relation = match direction {
            Kind::AtMost => Relation::AtMost,
            Kind::AtLeast => Relation::AtLeast,
            Kind::Equals => Relation::Equals,
            Kind::Domain(domain) => {
                self.advance();
                return Ok(Action::Restrict(constraint.sides.remove(0), domain, None));
            }
            Kind::In => return self.membership(constraint),
            _ => return Err(self.missing_comparison(first)),
        };
        while self.take(direction) {
            let is_list = constraint.sides.len() == 1
                && self.is_bounded_list(&constraint.sides[0], direction);
            constraint.sides.push(if is_list {
                self.subjects()?
            } else {
                vec![self.expression()?]
            });
        }
        if self.peek().kind.is_relation() {
            let message = "A chain of comparisons must point one way, as in a <= b <= c. \
                           Split this one into two constraints.";
            return Err(self.peek().at.fault(message));
        }
        constraint.is_as_written = constraint.sides.iter().all(|side| side.len() == 1);
        let skipped = usize::from(matches!(self.peek().kind, Kind::Comma | Kind::And));
        if let Kind::Domain(domain) = self.ahead(skipped).kind
            && self.ahead(skipped + 1).kind != Kind::Name
        {
            self.next += skipped + 1;
            constraint.domain = Some(domain);
        }
        Ok(Action::Constrain(Box::new(constraint)))
    }

    /// `name:`, `raw material:`, `name {i in 1..n}:`, or the `g(x) =` of `g(x) = x^2 <= 1`.
    fn constraint_name(&mut self, loops: &mut Vec<Loop<'a>>) -> Result<Option<Box<Reference<'a>>>> {
        let (start, name) = (self.peek().at, self.spelling_of(self.peek()));
        let words = self
            .rest_of_statement()
            .take_while(|token| matches!(token.kind, Kind::Name | Kind::Number(_)))
            .count();
        let head = head_length(&self.tokens[self.next..]).filter(|&length| {
            let is_unused =
                self.vocabulary.uses(&name).count == 1 && !self.vocabulary.is_declared(&name);
            (is_unused || length > 1 && self.vocabulary.is_own_function(&name))
                && self.has_relation_after(length + 1)
        });
        let text = if let Some(length) = head {
            self.next += length + 1;
            name
        } else if words > usize::from(self.peek().kind == Kind::Name)
            && self.ahead(words).kind == Kind::Colon
        {
            let text = start.to(self.ahead(words - 1).at).excerpt(self.text);
            self.next += words + 1;
            text.into()
        } else if words == 1
            && self.ahead(1).kind == Kind::OpenBrace
            && self.ahead(3).kind == Kind::In
            && !self.vocabulary.is_function(&name)
        {
            self.advance();
            *loops = self.bracketed(Self::counter)?;
            self.expect(Kind::Colon, "\":\"")?;
            name
        } else {
            return self.label();
        };
        Ok(Some(Box::new(Reference { name: Name { text, at: start }, indices: Vec::new() })))
    }

    /// `x`, `x, y and z`, or `x1, ..., x4`.
    fn subjects(&mut self) -> Result<Vec<Expression<'a>>> {
        let mut subjects = vec![self.expression()?];
        while matches!(self.peek().kind, Kind::Comma | Kind::And)
            && matches!(subjects[subjects.len() - 1].form, Form::Reference(_))
        {
            self.advance();
            self.take(Kind::And);
            if self.take(Kind::Ellipsis) {
                self.take(Kind::Comma);
                self.fill_ellipsis(&mut subjects)?;
            } else {
                subjects.push(self.expression()?);
            }
        }
        Ok(subjects)
    }

    /// Adds the names from the last of `subjects` to the next token. Up to `x_n`, that is all of x.
    fn fill_ellipsis(&mut self, subjects: &mut Vec<Expression<'a>>) -> Result<()> {
        let last = self.name("a name, as in x1, ..., x4")?;
        let at = last.at;
        let before = subjects[subjects.len() - 1]
            .as_name()
            .map(|name| name.text.to_string())
            .unwrap_or_default();
        let named = |text: String| Expression::named(Name { text: text.into(), at });
        match (numbered(&before), numbered(&last.text)) {
            (Some((stem, from)), Some((other, to)))
                if stem == other && from < to && to <= MAX_VARIABLES as i32 =>
            {
                let joint = if before[stem.len()..].starts_with('_') { "_" } else { "" };
                subjects
                    .extend((from + 1..=to).map(|index| named(format!("{stem}{joint}{index}"))));
            }
            (Some((stem, _)), None)
                if last.text.strip_suffix('n') == Some(stem) || lettered(&last.text).is_some() =>
            {
                *subjects = vec![named(stem.to_owned())];
            }
            _ => return Err(at.fault("Dots can stand between numbered names, as in x1, ..., x4.")),
        }
        Ok(())
    }

    /// Whether `x, y <= 1` follows a `0 <=`. With `var` and just two names, that is `0 <= x` and `y <= 1`.
    fn is_bounded_list(&mut self, first_side: &[Expression], direction: Kind) -> bool {
        let is_item = |k: usize| matches!(self.ahead(k).kind, Kind::Name | Kind::Ellipsis);
        let commas = (0..)
            .take_while(|k| is_item(2 * k) && self.ahead(2 * k + 1).kind == Kind::Comma)
            .count();
        let is_number = |formula: &Expression| match &formula.form {
            Form::Negation(operand) => matches!(operand.form, Form::Number(_)),
            form => matches!(form, Form::Number(_)),
        };
        if commas == 0
            || !is_item(2 * commas)
            || self.ahead(2 * commas + 1).kind != direction
            || !first_side.iter().all(is_number)
        {
            return false;
        }
        let is_list = commas > 1 || self.vocabulary.infers_variables;
        if !is_list {
            let [left, right] = [0, 2].map(|k| self.spelling_of(self.ahead(k)));
            self.notes.add(|| format!("The comma in \"{left}, {right}\" parts two constraints, so each name has one limit."));
        }
        is_list
    }

    /// `x, y in [0, 1]` or `x in Z`.
    fn membership(&mut self, mut constraint: Constraint<'a>) -> Result<Action<'a>> {
        self.advance();
        if let Some((domain, length)) = self.named_set() {
            return Ok(Action::Restrict(constraint.sides.remove(0), domain, length));
        }
        let is_finite = |end: &Expression| {
            let size = if let Form::Negation(operand) = &end.form { operand } else { end };
            size.as_name().and_then(|name| built_in_constant(&name.text)) != Some(f64::INFINITY)
        };
        let [lower, upper] = self.interval()?.map(|end| is_finite(&end).then(|| vec![end]));
        constraint.sides.splice(0..0, lower);
        constraint.sides.extend(upper);
        Ok(Action::Constrain(Box::new(constraint)))
    }

    /// `[a, b]`. A round bracket, which would leave an end out, means the same.
    pub(super) fn interval(&mut self) -> Result<[Expression<'a>; 2]> {
        let opening = self.peek();
        if !self.take(Kind::OpenParen) {
            self.expect(Kind::OpenBracket, "bounds such as [0, 1] or [0, inf]")?;
        }
        let lower = self.expression()?;
        self.expect(Kind::Comma, "a comma and the upper bound")?;
        let upper = self.expression()?;
        if !(self.take(Kind::CloseParen) || self.take(Kind::CloseBracket)) {
            return Err(self.unclosed(opening));
        }
        Ok([lower, upper])
    }

    /// `{0, 1}`, `R`, `Z`, `N` or `Z+`, and the number in `R^3`.
    pub(super) fn named_set(&mut self) -> Option<(Domain, Option<usize>)> {
        use Kind::{
            Caret, CloseBrace, CloseParen, Comma, Name, Number, OpenBrace, OpenParen, Plus,
            Superscript,
        };
        let name = self.spelling_of(self.peek());
        let (letter, sign) = name.split_at(name.chars().next().map_or(0, char::len_utf8));
        let mut domain = match (letter, self.peek().kind) {
            _ if [0, 1, 2, 3, 4].map(|k| self.ahead(k).kind)
                == [OpenBrace, Number(0.0), Comma, Number(1.0), CloseBrace] =>
            {
                self.next += 4;
                Domain::Binary
            }
            (_, Kind::Domain(domain)) => domain,
            _ if !matches!(sign, "" | "_plus") => return None,
            ("R" | "ℝ", _) => Domain::Real,
            ("Z" | "ℤ", _) => Domain::Integer,
            ("N" | "ℕ", _) => Domain::Natural,
            _ => return None,
        };
        self.advance();
        let (mut is_positive, mut length) = (sign == "_plus", None);
        while !ends_statement(self.peek()) {
            match (self.previous().kind, self.peek().kind) {
                (_, Plus) => is_positive = true,
                (_, Caret) | (Caret, OpenParen | Name) | (OpenParen, Name) => {}
                (Plus | Name, CloseParen) => {}
                (Caret, Number(n)) | (_, Superscript(n)) => {
                    length = Some((n as usize).min(MAX_VARIABLES + 1))
                }
                (_, Name) if self.spelling_of(self.peek()) == "_plus" => is_positive = true,
                _ => break,
            }
            self.advance();
        }
        if is_positive {
            domain = if domain == Domain::Real { Domain::Nonnegative } else { Domain::Natural };
        }
        Some((domain, length))
    }

    /// `integer x, y`, or `integer` alone for all variables.
    pub(super) fn domain_of_list(&mut self, domain: Domain) -> Result<Action<'a>> {
        self.advance();
        self.take(Kind::Colon);
        let subjects = if self.peek().kind == Kind::Name { self.subjects()? } else { Vec::new() };
        Ok(Action::Restrict(subjects, domain, None))
    }
}
