//! Statements that go on in the next line, though the line before does not end with an operator.

use super::{Tokens, head_length};
use crate::language::lexer::{Kind, Token, ends_statement};
use crate::language::source::is_line_break;

impl Tokens<'_> {
    pub(super) fn join_lines(&mut self) {
        let old = std::mem::take(&mut self.list);
        let mut awaits_relation = false;
        for line in old.split_inclusive(|&token| ends_statement(token)) {
            let has_relation = line.iter().any(|token| token.kind.is_relation());
            let is_joined = self.list.last().is_some_and(|&last| self.is_line_end(last))
                && (self.list.len() > 1 && !ends_statement(self.list[self.list.len() - 2]))
                && match line[0].kind {
                    Kind::Plus | Kind::Minus => awaits_relation || !has_relation,
                    kind => kind.needs_left_operand(),
                };
            let is_cut = self.list.last().is_some_and(|&last| self.is_line_end(last))
                && self.list.len() > 1
                && matches!(self.list[self.list.len() - 2].kind, Kind::Minimize | Kind::Maximize);
            if is_joined || is_cut {
                self.list.pop();
                awaits_relation &= !has_relation;
            } else {
                awaits_relation = !has_relation && self.may_be_constraint(line);
            }
            self.list.extend(line);
        }
    }

    fn is_line_end(&self, token: Token) -> bool {
        token.kind == Kind::Break && token.at.of(self.text).starts_with(is_line_break)
    }

    /// It is no statement of another kind, and so not complete without a comparison.
    fn may_be_constraint(&self, line: &[Token]) -> bool {
        let is_other = |token: &Token| {
            matches!(token.kind, Kind::Var | Kind::Param | Kind::Let | Kind::For | Kind::In)
                || matches!(token.kind, Kind::Minimize | Kind::Maximize | Kind::Domain(_))
        };
        let first = line[0].word(self.text);
        !(line.iter().any(is_other)
            || head_length(line).is_some()
            || super::OPENING_WORDS.contains(&&*first))
    }
}
