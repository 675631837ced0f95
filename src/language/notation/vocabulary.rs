//! What a text uses each of its names for, as far as its tokens show.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use super::kind_at;
use crate::language::functions::Function;
use crate::language::lexer::{Kind, Token, ends_statement, visible};

/// Before a bracket these are functions, even in a text that has a variable of the same name.
const ALWAYS_FUNCTIONS: [&str; 13] =
    ["sqrt", "exp", "log", "ln", "sin", "cos", "tan", "atan", "tanh", "abs", "min", "max", "sum"];

#[derive(Default)]
pub struct Vocabulary<'a> {
    /// The text has no `var`.
    pub infers_variables: bool,
    /// After `var`, `param` or `let`.
    declared: HashSet<Cow<'a, str>>,
    counters: HashSet<Cow<'a, str>>,
    /// Before an `=` without such a keyword, or as a parameter there.
    assigned: HashSet<Cow<'a, str>>,
    functions: HashSet<Cow<'a, str>>,
    uses: HashMap<Cow<'a, str>, Uses>,
}

#[derive(Clone, Copy, Default)]
pub struct Uses {
    pub count: usize,
    /// Once at least, no round bracket follows it.
    pub stands_alone: bool,
    /// Once at least, it is neither an exponent nor a unit after the number that limits something.
    pub is_quantity: bool,
    /// Once at least, a `^` follows it.
    pub is_raised: bool,
    /// Once at least, a square bracket follows it.
    pub is_indexed: bool,
    /// The byte at which it first occurs.
    pub first: usize,
}

impl<'a> Vocabulary<'a> {
    pub(super) fn declared_in(text: &'a str, tokens: &[Token], given: &'a [String]) -> Self {
        let stems = given.iter().filter_map(|name| name.split('[').next());
        let mut declared: HashSet<_> = stems.map(Cow::Borrowed).collect();
        let mut counters = HashSet::new();
        let (mut is_definition, mut has_loop, mut depth) = (false, false, 0);
        for (k, token) in tokens.iter().enumerate() {
            depth += token.kind.nesting();
            let before = kind_at(tokens, k.wrapping_sub(1));
            match token.kind {
                _ if ends_statement(*token) => (is_definition, has_loop, depth) = (false, false, 0),
                Kind::Var | Kind::Param | Kind::Let => is_definition = true,
                Kind::For | Kind::OpenBrace => has_loop = true,
                Kind::Name
                    if matches!(before, Kind::Var | Kind::Param | Kind::Let)
                        || (is_definition && depth == 0 && before == Kind::Comma && !has_loop) =>
                {
                    declared.insert(visible(token.at.of(text)));
                }
                Kind::Name if has_loop && kind_at(tokens, k + 1) == Kind::In => {
                    counters.insert(visible(token.at.of(text)));
                }
                _ => {}
            }
        }
        let infers_variables =
            given.is_empty() && tokens.iter().all(|token| token.kind != Kind::Var);
        Self { infers_variables, declared, counters, ..Self::default() }
    }

    /// Counts the uses of each name, and finds what is defined without a keyword.
    pub(super) fn survey(&mut self, text: &'a str, tokens: &[Token]) {
        let name = |token: &Token| visible(token.at.of(text));
        self.uses.clear();
        for (k, token) in tokens.iter().enumerate().filter(|(_, token)| token.kind == Kind::Name) {
            let fresh = Uses { first: token.at.start(), ..Uses::default() };
            let uses = self.uses.entry(name(token)).or_insert(fresh);
            uses.count += 1;
            let [earlier, before, after] =
                [k.wrapping_sub(2), k.wrapping_sub(1), k + 1].map(|k| kind_at(tokens, k));
            let is_unit = earlier.is_comparison() && matches!(before, Kind::Number(_));
            uses.stands_alone |= after != Kind::OpenParen;
            uses.is_quantity |= !is_unit && before != Kind::Caret && after != Kind::Colon;
            uses.is_raised |= after == Kind::Caret;
            uses.is_indexed |= after == Kind::OpenBracket;
        }
        let mut depth = 0;
        let ends_clause = |token: &Token| {
            depth = if ends_statement(*token) { 0 } else { depth + token.kind.nesting() };
            ends_statement(*token) || depth == 0 && matches!(token.kind, Kind::Comma | Kind::And)
        };
        for statement in tokens.split(ends_clause) {
            let keyword = statement.first().is_some_and(|first| {
                matches!(first.kind, Kind::Let | Kind::Minimize | Kind::Maximize)
            });
            let rest = &statement[usize::from(keyword)..];
            let words = rest.iter().take_while(|token| token.kind == Kind::Name).count();
            // An objective may be introduced by several words: "maximize total profit P = ...".
            let head = &rest[if keyword { words.saturating_sub(1) } else { 0 }..];
            let Some(length) = head_length(head) else { continue };
            let is_limit = matches!(head[length + 1..], [Token { kind: Kind::Number(_), .. }]);
            let is_function = length > 1 && !is_limit && Function::named(&name(&head[0])).is_none();
            if is_function && (keyword || !self.declared.contains(&name(&head[0]))) {
                self.functions.insert(name(&head[0]));
                self.assigned.extend(
                    head[..length].iter().filter(|token| token.kind == Kind::Name).map(name),
                );
            } else if length == 1 && (keyword || !self.may_be_product(&name(&head[0]))) {
                self.assigned.insert(name(&head[0]));
            }
        }
    }

    /// `xy = 1` defines nothing where x and y are names.
    fn may_be_product(&self, name: &str) -> bool {
        let mut letters =
            name.char_indices().filter(|(_, c)| c.is_alphabetic()).map(|(k, _)| k).peekable();
        let mut parts = 0;
        while let Some(start) = letters.next() {
            let part = &name[start..letters.peek().copied().unwrap_or(name.len())];
            if !self.uses.contains_key(part) && !matches!(part, "x" | "y" | "z") {
                return false;
            }
            parts += 1;
        }
        parts > 1
    }

    pub fn is_declared(&self, name: &str) -> bool {
        self.declared.contains(name) || self.is_counter(name)
    }

    pub fn is_counter(&self, name: &str) -> bool {
        self.counters.contains(name)
    }

    /// The text gives it a meaning, with a keyword or without.
    pub fn is_defined(&self, name: &str) -> bool {
        self.is_declared(name) || self.assigned.contains(name)
    }

    pub fn is_own_function(&self, name: &str) -> bool {
        self.functions.contains(name)
    }

    pub fn is_function(&self, name: &str) -> bool {
        self.is_own_function(name)
            || ALWAYS_FUNCTIONS.iter().any(|function| function.eq_ignore_ascii_case(name))
            || (Function::named(name).is_some() && !self.is_defined(name))
    }

    pub fn uses(&self, name: &str) -> Uses {
        self.uses.get(name).copied().unwrap_or_default()
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.uses.keys().map(|name| &**name)
    }

    pub(super) fn declared_names(&self) -> impl Iterator<Item = &str> {
        self.declared.iter().map(|name| &**name)
    }
}

/// The number of tokens in `a` or `f(x, y)`, if they begin so and an `=` follows.
pub fn head_length(tokens: &[Token]) -> Option<usize> {
    let kind = |k| kind_at(tokens, k);
    let mut length = 1;
    if kind(1) == Kind::OpenParen {
        while kind(length + 1) == Kind::Name && (length == 1 || kind(length) == Kind::Comma) {
            length += 2;
        }
        (length > 1 && kind(length) == Kind::CloseParen).then_some(())?;
        length += 1;
    }
    (kind(0) == Kind::Name && kind(length) == Kind::Equals).then_some(length)
}
