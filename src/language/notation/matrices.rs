//! MATLAB's `[1 2; 3 4]`, as lists with commas.

use super::{Tokens, implied};
use crate::language::lexer::{Kind, Token};
use crate::language::source::is_line_break;

impl Tokens<'_> {
    pub(super) fn separate_entries(&mut self) {
        let old = std::mem::take(&mut self.list);
        // The innermost open square bracket, if no other has been closed since.
        let mut opening = None;
        for token in old {
            match (token.kind, opening) {
                (Kind::OpenBracket, _) => opening = Some(self.list.len() + 1),
                (Kind::CloseBracket, Some(first)) => {
                    let inside = self.list.split_off(first);
                    let separated = self.with_commas(&inside).unwrap_or(inside);
                    self.list.extend(separated);
                    opening = None;
                }
                _ => {}
            }
            self.list.push(token);
        }
    }

    /// None unless a semicolon, or two numbers in a row, show that blanks separate the entries.
    fn with_commas(&self, inside: &[Token]) -> Option<Vec<Token>> {
        let is_number = |token: Token| matches!(token.kind, Kind::Number(_));
        let is_spaced = |pair: &[Token]| {
            pair[1].kind == Kind::Break || (is_number(pair[0]) && is_number(pair[1]))
        };
        inside.windows(2).any(is_spaced).then_some(())?;
        let (mut rows, mut depth) = (vec![Vec::new()], 0);
        for (k, &token) in inside.iter().enumerate() {
            let before = rows.last()?.last().copied();
            if token.kind == Kind::Break {
                rows.push(Vec::new());
                continue;
            }
            let is_sign = matches!(token.kind, Kind::Plus | Kind::Minus)
                && inside.get(k + 1).is_some_and(|&next| token.touches(next));
            let opens_entry =
                is_sign || is_number(token) || matches!(token.kind, Kind::Name | Kind::OpenParen);
            let ends_entry = |last: &Token| {
                is_number(*last) || matches!(last.kind, Kind::Name | Kind::CloseParen)
            };
            if let Some(last) = before.filter(|last| ends_entry(last) && opens_entry && depth == 0)
            {
                if self.gap(last, token).contains(is_line_break) {
                    rows.push(Vec::new());
                } else if !last.touches(token) {
                    rows.last_mut()?.push(implied(Kind::Comma, last));
                }
            }
            depth += token.kind.nesting();
            rows.last_mut()?.push(token);
        }
        rows.retain(|row| !row.is_empty());
        let has_columns = rows.iter().flatten().any(|token| token.kind == Kind::Comma);
        let is_matrix = rows.len() > 1 && has_columns;
        let mut tokens = Vec::new();
        for row in rows {
            let (first, last) = (row[0], row[row.len() - 1]);
            tokens.extend(is_matrix.then_some(Token { kind: Kind::OpenBracket, ..first }));
            tokens.extend(row);
            tokens.extend(is_matrix.then(|| implied(Kind::CloseBracket, last)));
            tokens.push(implied(Kind::Comma, last));
        }
        tokens.pop();
        Some(tokens)
    }
}
