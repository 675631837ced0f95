//! Says what the writer probably meant when the grammar does not fit.

use super::{Parser, closing};
use crate::language::compact;
use crate::language::lexer::{Kind, Token, ends_statement};
use crate::language::limits::MAX_NESTING;
use crate::language::source::{Fault, is_line_break};
use crate::language::syntax::{Name, Role};
use crate::problem::wording::did_you_mean;

const KEYWORDS: [&str; 18] = [
    "var",
    "param",
    "let",
    "minimize",
    "maximize",
    "subject to",
    "lipschitz",
    "smoothness",
    "noise",
    "drift",
    "track",
    "known",
    "findStart",
    "maxStep",
    "logScale",
    "for",
    "plot",
    "end",
];

impl Parser<'_> {
    fn spelling(&self, token: Token) -> String {
        token.at.excerpt(self.text)
    }

    /// Whether a line break that did not end the statement comes before the next token.
    pub(super) fn on_new_line(&self) -> bool {
        let gap = self.text.get(self.previous().at.end()..self.peek().at.start());
        gap.is_some_and(|gap| gap.contains(is_line_break))
    }

    /// Whether token `i` is a comma squeezed between two whole numbers.
    pub(super) fn is_decimal_comma(&self, i: usize) -> bool {
        let Some([whole, comma, fraction]) = self.tokens.get(i.saturating_sub(1)..i + 2) else {
            return false;
        };
        let is_whole = |token: &Token| {
            matches!(token.kind, Kind::Number(_)) && !token.at.of(self.text).contains('.')
        };
        comma.kind == Kind::Comma
            && is_whole(whole)
            && is_whole(fraction)
            && whole.at.end() + 1 == fraction.at.start()
    }

    pub(super) fn decimal_comma(&self, i: usize) -> Fault {
        let at = self.tokens[i - 1].at.to(self.tokens[i + 1].at);
        let number = at.excerpt(self.text).replace(',', ".");
        at.fault(format!(
            "Write decimals with a point, as in {number}, and thousands without a separator. \
             In a list, put a space after each comma."
        ))
    }

    /// A fault at the next token, which is not the `wanted` one.
    pub(super) fn expected(&self, wanted: &str) -> Fault {
        if cfg!(compact) {
            return compact::left_out();
        }
        let (previous, found) = (self.previous(), self.peek());
        if self.next > 0 && (ends_statement(found) || self.on_new_line()) {
            let last = self.spelling(previous);
            return previous.at.fault(format!("Expected {wanted} after \"{last}\"."));
        }
        self.common_slip().unwrap_or_else(|| {
            found.at.fault(format!("Expected {wanted}, but found \"{}\".", self.spelling(found)))
        })
    }

    /// Recognizes a slip from the two tokens around the place where parsing stopped.
    fn common_slip(&self) -> Option<Fault> {
        use Kind::*;
        if self.is_decimal_comma(self.next) {
            return Some(self.decimal_comma(self.next));
        }
        let (previous, found) = (self.previous(), self.peek());
        let (left, right) = (self.spelling(previous), self.spelling(found));
        let message = match (previous.kind, found.kind) {
            (Name, Name | Number(_)) if self.vocabulary.is_function(&left) => {
                format!("Put the arguments of {left} in brackets: {left}({right}).")
            }
            (_, Ellipsis) => {
                "Write the terms out, or as a sum: sum(x[i] for i in 1..n).".to_owned()
            }
            (
                Name | Number(_) | Superscript(_) | CloseParen | CloseBracket,
                Name | Number(_) | OpenParen,
            ) if self.next > 0 => format!(
                "An operator is missing between \"{left}\" and \"{right}\". For a product, write *."
            ),
            (Var | Param | Let, Var | Param | Let | Minimize | Maximize | For | In) => {
                format!("\"{right}\" is a keyword. Choose another name.")
            }
            (Divide, Divide) => "Start a comment with #.".to_owned(),
            _ => return None,
        };
        Some(found.at.fault(message))
    }

    pub(super) fn unclosed(&self, opening: Token) -> Fault {
        let closing = &format!("\"{}\"", closing(opening.kind).1);
        let found = self.peek();
        let is_past_formula = matches!(found.kind, Kind::AtMost | Kind::AtLeast);
        if is_past_formula || ends_statement(found) || self.on_new_line() {
            return opening.at.fault(format!("This bracket is never closed. Add a {closing}."));
        }
        // In "[0,5, 1]" the comma at fault has been taken for the separator.
        match self.next.checked_sub(2) {
            Some(i) if found.kind == Kind::Comma && self.is_decimal_comma(i) => {
                self.decimal_comma(i)
            }
            _ => self.expected(closing),
        }
    }

    pub(super) fn too_deep(&self) -> Fault {
        self.peek().at.fault(format!(
            "This is nested more than {MAX_NESTING} levels deep. Name inner parts with \"let\"."
        ))
    }

    pub(super) fn ambiguous_product(&self, form: &str, one: &str, other: &str) -> Fault {
        let message =
            format!("A form like {form} can be read in two ways. Write {one} or {other}.");
        self.previous().at.to(self.peek().at).fault(message)
    }

    pub(super) fn missing_value(&self, role: Role, name: &Name) -> Fault {
        let target = self.since(name.at).excerpt(self.text);
        name.at.fault(match role {
            Role::Param => format!("{target} needs a value. Write \"param {target} = 1\"."),
            _ => format!("{target} needs a formula. Write \"let {target} = ...\"."),
        })
    }

    /// The formula that began at token `first` is not followed by `<=` or `>=`.
    pub(super) fn missing_comparison(&self, first: usize) -> Fault {
        if cfg!(compact) {
            return compact::left_out();
        }
        let (opening, found) = (self.tokens[first], self.peek());
        let is_lone_name = opening.kind == Kind::Name && self.next == first + 1;
        let word = self.spelling(opening);
        if is_lone_name && word.eq_ignore_ascii_case("plot") {
            return opening.at.fault("A plot begins with its title in quotes: plot \"States\".");
        }
        let phrase = opening.at.to(found.at).excerpt(self.text);
        let suggestion = [&word, &phrase].map(|typed| did_you_mean(typed, KEYWORDS));
        if let Some(suggestion) = suggestion.iter().find(|suggestion| !suggestion.is_empty())
            && (is_lone_name || self.tokens[first + 1].kind == Kind::OpenParen)
            && !self.vocabulary.is_defined(&word)
        {
            return opening.at.fault(format!("\"{word}\" does not begin a statement.{suggestion}"));
        }
        let formula = self.since(opening.at);
        match found.kind {
            _ if !ends_statement(found) => self.expected("<= or >="),
            _ if word.eq_ignore_ascii_case("set") => {
                formula.fault("AMPL's sets are not read. Use a range, as in 1..3.")
            }
            _ => formula.fault(
                "This formula has no <= or >=. Add a limit to make it a constraint, \
                 or put \"minimize\" before it.",
            ),
        }
    }
}
