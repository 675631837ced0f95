//! What print puts beside a constraint for the reader: its number, its purpose, a unit.
//!
//! Taken for factors, these would change the problem without a word.

use super::{Tokens, implied, kind_at};
use crate::language::functions::built_in_constant;
use crate::language::lexer::{Kind, Token, visible};
use crate::language::subscript::is_symbol;

impl Tokens<'_> {
    pub(super) fn drop_remarks(&mut self) {
        self.rewrite_statements(|tokens, mut body, new| {
            let has_formula = |token: &Token| {
                token.kind.is_relation() || matches!(token.kind, Kind::Minimize | Kind::Maximize)
            };
            if body.iter().any(has_formula) {
                let (leading, trailing) =
                    (tokens.leading_number(body), tokens.trailing_remark(body));
                if leading + trailing < body.len() {
                    tokens.note_dropped(&body[..leading]);
                    tokens.note_dropped(&body[body.len() - trailing..]);
                    body = &body[leading..body.len() - trailing];
                }
            }
            tokens.part_at_wide_gaps(body, new);
        });
    }

    fn note_dropped(&mut self, remark: &[Token]) {
        if let (Some(first), Some(last)) = (remark.first(), remark.last()) {
            let remark = first.at.to(last.at).excerpt(self.text);
            self.notes.add(|| format!("\"{remark}\" is taken for a remark, and left out."));
        }
    }

    /// The number of tokens in `(1)`, `1)` or `1.` before a blank.
    fn leading_number(&self, body: &[Token]) -> usize {
        use Kind::*;
        let length = match [0, 1, 2].map(|k| kind_at(body, k)) {
            [OpenParen, Number(_), CloseParen] if self.is_count(body[1]) => 3,
            [Number(_), CloseParen, _] => 2,
            [Number(_), ..] if body[0].at.of(self.text).ends_with('.') => 1,
            _ => return 0,
        };
        let is_apart = body.get(length).is_some_and(|&next| {
            !body[length - 1].touches(next) && !next.kind.needs_left_operand()
        });
        if is_apart && (self.vocabulary.infers_variables || length == 2) { length } else { 0 }
    }

    fn is_count(&self, token: Token) -> bool {
        token.at.of(self.text).bytes().all(|c| c.is_ascii_digit())
    }

    /// The number of tokens in `(2)`, `(labour hours)` or `hours` after a whole formula and a blank.
    fn trailing_remark(&self, body: &[Token]) -> usize {
        let is_bracketed = body[body.len() - 1].kind == Kind::CloseParen;
        let start = match is_bracketed {
            true => body.iter().rposition(|token| token.kind == Kind::OpenParen),
            false => body.iter().rposition(|&token| !self.is_prose(token)).map(|k| k + 1),
        };
        let Some(start) = start.filter(|start| (1..body.len()).contains(start)) else { return 0 };
        let (before, remark) = (body[start - 1], &body[start..]);
        let follows_formula = match before.kind {
            Kind::Name => !self.vocabulary.is_function(&visible(before.at.of(self.text))),
            kind => matches!(kind, Kind::Number(_) | Kind::Superscript(_) | Kind::CloseParen),
        };
        let is_remark = if is_bracketed {
            let inside = &remark[1..remark.len() - 1];
            let is_word = |token: &Token| match token.kind {
                Kind::Name => !self.vocabulary.is_defined(&visible(token.at.of(self.text))),
                kind => !(kind.needs_left_operand() || kind == Kind::Plus),
            };
            matches!(inside, [count] if self.vocabulary.infers_variables && self.is_count(*count))
                || (inside.first().is_some_and(|&first| self.is_prose(first))
                    && inside.iter().all(is_word))
        } else {
            let is_limit = start > 1 && body[start - 2].kind.is_comparison();
            self.vocabulary.infers_variables
                && is_limit
                && matches!(before.kind, Kind::Number(_))
                && !self.is_used_as_quantity(remark[0])
        };
        if is_remark && follows_formula && !before.touches(remark[0]) { remark.len() } else { 0 }
    }

    /// A word that is no symbol, and that the text does not define.
    fn is_prose(&self, token: Token) -> bool {
        let name = visible(token.at.of(self.text));
        token.kind == Kind::Name
            && !(is_symbol(&name)
                || built_in_constant(&name).is_some()
                || name == "time" && self.is_timed())
            && !(self.vocabulary.is_defined(&name) || self.vocabulary.is_function(&name))
            && self.factors(&name).is_none()
    }

    fn is_timed(&self) -> bool {
        !self.vocabulary.infers_variables && self.vocabulary.uses("time").count > 0
    }

    /// It occurs elsewhere than after the number that ends a constraint.
    fn is_used_as_quantity(&self, token: Token) -> bool {
        self.vocabulary.uses(&visible(token.at.of(self.text))).is_quantity
    }

    /// `x >= 0   y >= 0` is two constraints, and no chain through 0 times y.
    fn part_at_wide_gaps(&self, body: &[Token], new: &mut Vec<Token>) {
        let last_comparison =
            body.iter().rposition(|token| token.kind.is_comparison()).unwrap_or(0);
        for (k, &token) in body.iter().enumerate() {
            let is_limit = k > 1 && body[k - 2].kind.is_comparison();
            if is_limit
                && k < last_comparison
                && self.vocabulary.infers_variables
                && let Kind::Number(limit) = body[k - 1].kind
                && matches!(token.kind, Kind::Name | Kind::Number(_))
                && self.gap(body[k - 1], token).len() > usize::from(limit != 0.0)
            {
                new.push(implied(Kind::Comma, body[k - 1]));
            }
            new.push(token);
        }
    }
}
