//! Words that are keywords unless the text has made them names.

use super::{Tokens, implied, kind_at};
use crate::language::lexer::{Kind, Token, ends_statement, visible};
use crate::language::syntax::Domain;

/// A phrase comes before any that it begins with.
const PHRASES: [(&str, Kind); 37] = [
    ("and", Kind::And),
    ("where", Kind::Where),
    ("with", Kind::Where),
    ("given that", Kind::SubjectTo),
    ("given", Kind::Where),
    ("so that", Kind::SubjectTo),
    ("st", Kind::SubjectTo),
    ("under the constraints", Kind::SubjectTo),
    ("under the constraint", Kind::SubjectTo),
    ("forall", Kind::For),
    ("integers", Kind::Domain(Domain::Integer)),
    ("integer", Kind::Domain(Domain::Integer)),
    ("integral", Kind::Domain(Domain::Integer)),
    ("int", Kind::Domain(Domain::Integer)),
    ("whole numbers", Kind::Domain(Domain::Integer)),
    ("binary", Kind::Domain(Domain::Binary)),
    ("bin", Kind::Domain(Domain::Binary)),
    ("nonnegative", Kind::Domain(Domain::Nonnegative)),
    ("non - negative", Kind::Domain(Domain::Nonnegative)),
    ("positive", Kind::Domain(Domain::Nonnegative)),
    ("unrestricted in sign", Kind::Domain(Domain::Real)),
    ("unrestricted", Kind::Domain(Domain::Real)),
    ("urs", Kind::Domain(Domain::Real)),
    ("free", Kind::Domain(Domain::Real)),
    ("real", Kind::Domain(Domain::Real)),
    ("continuous", Kind::Domain(Domain::Real)),
    ("argmin", Kind::Minimize),
    ("arg min", Kind::Minimize),
    ("argmax", Kind::Maximize),
    ("arg max", Kind::Maximize),
    ("find the minimum value of", Kind::Minimize),
    ("find the minimum of", Kind::Minimize),
    ("find the maximum value of", Kind::Maximize),
    ("find the maximum of", Kind::Maximize),
    ("subj to", Kind::SubjectTo),
    ("s / t", Kind::SubjectTo),
    ("default", Kind::Equals),
];

/// Words that only announce what follows, at the start of a statement.
const HEADINGS: [&str; 10] = [
    "the",
    "following",
    "constraint",
    "constraints",
    "objective",
    "function",
    "problem",
    "bounds",
    "conditions",
    "restrictions",
];

/// Words that may stand before that for a domain.
const FILLERS: [&str; 5] = ["is", "are", "all", "both", "variables"];

/// AMPL's commands and Python's imports, which are no part of a model.
const COMMANDS: [&str; 6] = ["solve", "display", "option", "reset", "model", "import"];

impl Tokens<'_> {
    pub(super) fn recognize_phrases(&mut self) {
        let old = std::mem::take(&mut self.list);
        let mut k = 0;
        while k < old.len() {
            let rest = &old[k..];
            if self.list.last().is_none_or(|&last| ends_statement(last)) {
                let idle = self.idle_opening(rest);
                if idle > 0 {
                    k += idle;
                    continue;
                }
                if let Some(kind) = self.short_objective(rest) {
                    self.list.push(Token { kind, ..rest[0] });
                    k += 1;
                    continue;
                }
            }
            let (length, kind) = self.phrase(rest).unwrap_or((1, rest[0].kind));
            let kind = if self.opens_condition(rest) { Kind::SubjectTo } else { kind };
            if matches!(kind, Kind::Domain(_)) {
                while self.list.last().is_some_and(|&last| self.is_one_of(last, &FILLERS)) {
                    self.list.pop();
                }
            }
            if self.opens_counter(rest)
                && self.list.last().is_some_and(|last| !ends_statement(*last))
            {
                self.open_loop();
            }
            let is_quantifier = self.list.last().is_some_and(|last| last.kind == Kind::For)
                && self.is_one_of(rest[0], &["all", "each", "every"]);
            if !is_quantifier {
                self.list.push(Token { kind, at: rest[0].at.to(rest[length - 1].at) });
            }
            k += length;
        }
    }

    /// It is one of `words`, and not a name of the text's.
    pub(super) fn is_one_of(&self, token: Token, words: &[&str]) -> bool {
        let name = visible(token.at.of(self.text));
        token.kind == Kind::Name
            && words.iter().any(|word| word.eq_ignore_ascii_case(&name))
            && !self.vocabulary.is_declared(&name)
    }

    /// The phrase that `rest` begins with: its number of tokens, and what it means.
    fn phrase(&self, rest: &[Token]) -> Option<(usize, Kind)> {
        let first = rest[0].word(self.text);
        let is_label = matches!(kind_at(rest, 1), Kind::Colon | Kind::OpenBracket);
        if first.is_empty() || (is_label && !self.vocabulary.infers_variables) {
            return None;
        }
        let length_of = |phrase: &str| {
            let mut words = phrase.split(' ').enumerate();
            let is_there = |(k, word): (usize, &str)| {
                rest.get(k).is_some_and(|token| token.at.of(self.text).eq_ignore_ascii_case(word))
            };
            (phrase.starts_with(&first) && words.all(is_there)).then(|| phrase.split(' ').count())
        };
        let found = PHRASES.iter().find_map(|&(phrase, kind)| Some((length_of(phrase)?, kind)));
        found.filter(|_| self.is_one_of(rest[0], &[&first]))
    }

    /// The number of tokens in a heading or a command that `rest` begins with.
    fn idle_opening(&self, rest: &[Token]) -> usize {
        let is_label = matches!(kind_at(rest, 1), Kind::Colon | Kind::OpenBracket);
        if self.is_one_of(rest[0], &COMMANDS) && !is_label {
            let length = rest.iter().take_while(|&&token| !ends_statement(token)).count();
            return if rest[..length].iter().any(|token| token.kind.is_relation()) {
                0
            } else {
                length
            };
        }
        let words = rest.iter().take_while(|&&token| self.is_one_of(token, &HEADINGS)).count();
        match rest[words.min(rest.len() - 1)].kind {
            _ if words == 0 => 0,
            // With `var`, one word and a colon is the name of the next constraint.
            Kind::Colon if words == 1 && !self.vocabulary.infers_variables => {
                2 * usize::from(matches!(kind_at(rest, 2), Kind::Minimize | Kind::Maximize))
            }
            Kind::Colon => words + 1,
            Kind::Break => words,
            _ if self.is_one_of(rest[0], &["the"]) => words,
            _ => 0,
        }
    }

    /// `min` or `max` as a keyword. In `max(a, b) <= 1` and `max: a <= 1` it is none.
    fn short_objective(&self, rest: &[Token]) -> Option<Kind> {
        let kind = match rest[0].word(self.text).as_str() {
            "min" | "min_x" => Kind::Minimize,
            "max" | "max_x" => Kind::Maximize,
            _ => return None,
        };
        let is_name = self.vocabulary.is_declared(&visible(rest[0].at.of(self.text)));
        let is_open = matches!(
            kind_at(rest, 1),
            Kind::OpenParen | Kind::OpenBrace | Kind::OpenBracket | Kind::Colon
        );
        let mut depth = 0;
        let clause = (1..rest.len()).take_while(|&k| {
            depth += rest[k].kind.nesting();
            let is_joint =
                || matches!(self.phrase(&rest[k..]), Some((_, Kind::Where | Kind::SubjectTo)));
            !(ends_statement(rest[k]) || is_joint() || (depth == 0 && rest[k].kind == Kind::Comma))
        });
        let compares = { clause }.any(|k| rest[k].kind.is_comparison());
        (!compares || !(is_name || is_open)).then_some(kind)
    }

    /// The `for` of "minimize x + 1/x for x > 0". An objective as a whole has no loop.
    fn opens_condition(&self, rest: &[Token]) -> bool {
        if rest[0].kind != Kind::For {
            return false;
        }
        let before = || self.list.iter().rev().take_while(|&&token| !ends_statement(token));
        let mut after = rest.iter().take_while(|&&token| !ends_statement(token));
        let is_clause = |kind: &Kind| matches!(kind, Kind::Minimize | Kind::Maximize | Kind::For);
        matches!(
            before().map(|token| token.kind).find(is_clause),
            Some(Kind::Minimize | Kind::Maximize)
        ) && before().fold(0, |depth, token| depth + token.kind.nesting()) == 0
            && after.clone().any(|token| token.kind.is_comparison())
            && !after.any(|token| matches!(token.kind, Kind::In | Kind::DotDot | Kind::Ellipsis))
    }

    /// `i = 1, ..., n` without its `for`.
    fn opens_counter(&self, rest: &[Token]) -> bool {
        let kind = |k| kind_at(rest, k);
        let first = 2 + usize::from(kind(2) == Kind::OpenBrace);
        let is_counter = self.is_one_of(rest[0], &["i", "j", "k", "t"])
            || self.vocabulary.is_counter(rest[0].at.of(self.text));
        is_counter
            && matches!(kind(1), Kind::Equals | Kind::In)
            && matches!(kind(first), Kind::Number(_))
            && matches!(
                (kind(first + 1), kind(first + 2)),
                (Kind::DotDot | Kind::Ellipsis, _)
                    | (Kind::Comma, Kind::Ellipsis | Kind::Number(_))
            )
            && !self
                .list
                .last()
                .is_some_and(|last| matches!(last.kind, Kind::For | Kind::OpenBrace))
    }

    fn open_loop(&mut self) {
        let last = self.list[self.list.len() - 1];
        self.list.pop_if(|last| matches!(last.kind, Kind::Comma | Kind::OpenParen));
        self.list.push(implied(Kind::For, last));
        self.list.extend((last.kind == Kind::OpenParen).then_some(last));
    }
}
