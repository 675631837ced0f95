//! Symbols side by side, such as `xy` and `2πrh`, which the lexer takes for one name.

use std::collections::HashMap;

use super::{OPENING_WORDS, Tokens, kind_at};
use crate::language::functions::{Function, built_in_constant};
use crate::language::lexer::{Kind, Token};
use crate::language::source::Extent;
use crate::language::subscript::{is_symbol, lettered, numbered};

/// Letters that are symbols in a text without `var`, even if they never stand alone there.
const USUAL_VARIABLES: [&str; 3] = ["x", "y", "z"];
/// Bytes of the longest name that may be a product.
const LONGEST_PRODUCT: usize = 32;
/// With more names than this, none is compared with all others.
const MOST_COMPARED: usize = 200;

impl<'a> Tokens<'a> {
    pub(super) fn split_products(&mut self) {
        let old = std::mem::take(&mut self.list);
        let mut splits: HashMap<&str, Option<Vec<&str>>> = HashMap::new();
        for (k, &token) in old.iter().enumerate() {
            let name = token.at.of(self.text);
            let is_label = kind_at(&old, k + 1) == Kind::Colon;
            if token.kind != Kind::Name || is_label || self.has_meaning(name) {
                self.list.push(token);
                continue;
            }
            let is_raised = kind_at(&old, k.wrapping_sub(1)) == Kind::Caret;
            let mut start = token.at.start();
            let mut rest = name;
            // The T of `c^Tx` and `cᵀx`.
            while let Some(cut) = self.transposition(rest, is_raised && rest == name) {
                if is_raised && rest == name {
                    self.list.pop();
                }
                let (before, after) = rest.split_at(cut.start);
                self.push_factors(before, &mut start, &mut splits);
                self.list
                    .push(Token { kind: Kind::Prime, at: Extent::new(start, start + cut.len()) });
                (start, rest) = (start + cut.len(), &after[cut.len()..]);
            }
            self.push_factors(rest, &mut start, &mut splits);
        }
    }

    fn has_meaning(&self, name: &str) -> bool {
        let word = name.to_ascii_lowercase();
        self.vocabulary.is_defined(name)
            || self.vocabulary.is_function(name)
            || built_in_constant(name).is_some()
            || OPENING_WORDS.contains(&&*word)
            || name == "time"
    }

    /// Where in `name` the sign of a transposition is. After a `^`, that is a T which only occurs there.
    fn transposition(&self, name: &str, is_raised: bool) -> Option<std::ops::Range<usize>> {
        let is_sign = is_raised
            && name.starts_with('T')
            && !self.vocabulary.is_defined("T")
            && !self.vocabulary.uses("T").is_quantity
            && !self.vocabulary.uses(name).is_quantity;
        if is_sign { Some(0..1) } else { name.find('ᵀ').map(|k| k..k + 'ᵀ'.len_utf8()) }
    }

    fn push_factors(
        &mut self,
        name: &'a str,
        start: &mut usize,
        splits: &mut HashMap<&'a str, Option<Vec<&'a str>>>,
    ) {
        let split = splits.entry(name).or_insert_with(|| {
            let factors = self.factors(name)?;
            self.notes.add(|| format!("\"{name}\" is read as {}.", spelled(&factors)));
            Some(factors)
        });
        for part in split.as_deref().unwrap_or(&[name]).iter().filter(|part| !part.is_empty()) {
            self.list
                .push(Token { kind: Kind::Name, at: Extent::new(*start, *start + part.len()) });
            *start += part.len();
        }
    }

    /// The symbols and functions that `name` consists of, if there are several.
    pub(super) fn factors<'n>(&self, name: &'n str) -> Option<Vec<&'n str>> {
        if name.len() > LONGEST_PRODUCT || self.has_meaning(name) || self.is_entry(name) {
            return None;
        }
        let (mut parts, mut rest): (Vec<&str>, _) = (Vec::new(), name);
        while !rest.is_empty() {
            let part = function_opening(rest).unwrap_or_else(|| symbol_opening(rest));
            parts.push(part);
            rest = &rest[part.len()..];
        }
        let is_factor = |(k, part): (usize, &&str)| {
            let is_constant = matches!(*part, "π" | "pi")
                || (*part == "e" && k > 0 && self.vocabulary.uses(name).is_raised);
            let is_sibling = self.vocabulary.infers_variables
                && parts.iter().all(|part| numbered(part).is_some());
            !parts[..k].contains(part)
                && (is_constant
                    || is_sibling
                    || Function::named(part).is_some()
                    || self.is_symbol_of_text(part))
        };
        let is_product = parts.iter().enumerate().all(is_factor) || self.is_among_products(name);
        (parts.len() > 1 && is_product && !self.is_near_miss(name)).then_some(parts)
    }

    /// `xi` beside `x1` or `x[1]` is an entry, and no product with a counter.
    fn is_entry(&self, name: &str) -> bool {
        lettered(name).is_some_and(|(stem, _)| {
            name.contains('_')
                || self.vocabulary.uses(stem).is_indexed
                || ["1", "_1"]
                    .iter()
                    .any(|index| self.vocabulary.uses(&format!("{stem}{index}")).count > 0)
        })
    }

    fn is_symbol_of_text(&self, part: &str) -> bool {
        let vocabulary = &self.vocabulary;
        is_symbol(part)
            && (vocabulary.is_defined(part)
                || vocabulary.infers_variables
                    && (vocabulary.uses(part).count > 0 || USUAL_VARIABLES.contains(&part)))
    }

    /// `lwh`, `lw` and `wh` explain one another, though no letter stands alone.
    fn is_among_products(&self, name: &str) -> bool {
        if !self.vocabulary.infers_variables || self.vocabulary.names().nth(MOST_COMPARED).is_some()
        {
            return false;
        }
        let is_short = |name: &&str| {
            let is_new = |(k, c): (usize, char)| c.is_alphabetic() && !name[..k].contains(c);
            (2..=3).contains(&name.chars().count())
                && name.char_indices().all(is_new)
                && !self.has_meaning(name)
        };
        let short: Vec<&str> = self.vocabulary.names().filter(is_short).collect();
        let holds =
            |whole: &str, part: &str| whole != part && part.chars().all(|c| whole.contains(c));
        let is_made_of_others = |whole: &&&str| {
            whole.chars().all(|c| short.iter().any(|part| holds(whole, part) && part.contains(c)))
        };
        short.iter().filter(is_made_of_others).any(|whole| *whole == name || holds(whole, name))
    }

    /// One slip away from a longer name that the text declares.
    fn is_near_miss(&self, name: &str) -> bool {
        let is_near = |other: &str| {
            other.chars().count() > 2 && !is_symbol(other) && strsim::osa_distance(name, other) == 1
        };
        self.vocabulary.declared_names().nth(MOST_COMPARED).is_none()
            && self.vocabulary.declared_names().any(is_near)
    }
}

/// A function at the start of `text`, unless what follows makes it part of a word, as in `cost`.
fn function_opening(text: &str) -> Option<&str> {
    let is_argument = |rest: &str| {
        rest.is_empty() || !rest.is_ascii() || USUAL_VARIABLES.iter().any(|x| rest.starts_with(x))
    };
    let splits = (2..=text.len()).rev().filter_map(|k| text.split_at_checked(k));
    { splits }
        .find(|(name, rest)| {
            *name == "pi"
                || Function::named(name).is_some_and(Function::is_elementary) && is_argument(rest)
        })
        .map(|pair| pair.0)
}

/// The first character of `text` with its subscript.
fn symbol_opening(text: &str) -> &str {
    let next = text.char_indices().skip(1).find(|(_, c)| c.is_alphabetic());
    &text[..next.map_or(text.len(), |(k, _)| k)]
}

fn spelled(factors: &[&str]) -> String {
    let joint = |factor: &str| if Function::named(factor).is_some() { " " } else { "*" };
    let text: String = factors.iter().flat_map(|factor| [factor, joint(factor)]).collect();
    text[..text.len() - 1].to_owned()
}
