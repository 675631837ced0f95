//! Python's `def f(x): return …` and `f = lambda x: …`, as `f(x) = …`.

use super::{Tokens, implied, kind_at};
use crate::language::lexer::{Kind, Token, ends_statement};

impl Tokens<'_> {
    pub(super) fn rewrite_python_functions(&mut self) {
        let old = std::mem::take(&mut self.list);
        let mut k = 0;
        while k < old.len() {
            let is_opening = self.list.last().is_none_or(|&last| ends_statement(last));
            let found = is_opening.then(|| self.python_head(&old[k..])).flatten();
            let (length, head) = found.unwrap_or_else(|| (1, vec![old[k]]));
            self.list.extend(head);
            k += length;
        }
    }

    /// The number of tokens before a function's formula, and what to put in their place.
    fn python_head(&self, rest: &[Token]) -> Option<(usize, Vec<Token>)> {
        let is_word = |k: usize, word| rest.get(k).is_some_and(|&at| self.is_one_of(at, &[word]));
        let is_def = is_word(0, "def") && kind_at(rest, 2) == Kind::OpenParen;
        let is_lambda = kind_at(rest, 1) == Kind::Equals && is_word(2, "lambda");
        let listed = rest.get(3..).filter(|_| is_def || is_lambda)?;
        let count = listed.iter().position(|at| !matches!(at.kind, Kind::Name | Kind::Comma))?;
        let colon = 3 + count + usize::from(is_def);
        (kind_at(rest, colon) == Kind::Colon).then_some(())?;
        let mut length = colon + 1;
        if is_def {
            length += usize::from(kind_at(rest, length) == Kind::Break);
            is_word(length, "return").then_some(())?;
            length += 1;
        }
        let (name, last) = (rest[usize::from(is_def)], rest[2 + count]);
        let opening = [name, implied(Kind::OpenParen, name)];
        let closing = [Kind::CloseParen, Kind::Equals].map(|kind| implied(kind, last));
        Some((length, [&opening, &listed[..count], &closing].concat()))
    }
}
