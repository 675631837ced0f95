//! From the tokens of a text as people print it to those of the grammar.
//!
//! Every rewriting here applies only to what the grammar would refuse, or to a text without `var`.
//! So a text in the plain grammar means the same with or without it.

mod latex;
mod latex_words;
mod lines;
mod matrices;
mod phrases;
mod products;
mod python;
mod remarks;
mod vocabulary;

pub use latex::Transcript;
pub use vocabulary::{Vocabulary, head_length};

use super::lexer::{Kind, Token, ends_statement, tokenize};
use super::source::{Extent, Result};
use crate::problem::kernel::outlined;

/// More guesses than this would not be read.
const MOST_NOTES: usize = 12;

pub struct Tokens<'a> {
    pub text: &'a str,
    /// The last is `EndOfText`.
    pub list: Vec<Token>,
    pub vocabulary: Vocabulary<'a>,
    pub notes: Notes,
}

/// A sentence for each guess, once.
#[derive(Default)]
pub struct Notes(pub Vec<String>);

impl Notes {
    pub fn add(&mut self, note: impl FnOnce() -> String) {
        if self.0.len() < MOST_NOTES {
            let note = note();
            if !self.0.contains(&note) {
                self.0.push(note);
            }
        }
    }
}

/// `given` are variables that the text need not declare.
pub fn read<'a>(text: &'a str, given: &'a [String]) -> Result<Tokens<'a>> {
    let list = outlined(|| tokenize(text))?;
    let vocabulary = outlined(|| Vocabulary::declared_in(text, &list, given));
    let mut tokens = Tokens { text, list, vocabulary, notes: Notes::default() };
    outlined(|| tokens.separate_entries());
    if !cfg!(compact) {
        outlined(|| tokens.rewrite_python_functions());
        outlined(|| tokens.recognize_phrases());
        outlined(|| tokens.join_lines());
        tokens.vocabulary.survey(text, &tokens.list);
        outlined(|| tokens.drop_remarks());
        outlined(|| tokens.split_products());
    }
    tokens.vocabulary.survey(text, &tokens.list);
    Ok(tokens)
}

impl Tokens<'_> {
    /// Rewrites each statement, which `rewrite` gets without the token that ends it.
    fn rewrite_statements(
        &mut self,
        mut rewrite: impl FnMut(&mut Self, &[Token], &mut Vec<Token>),
    ) {
        let old = std::mem::take(&mut self.list);
        let mut new = Vec::with_capacity(old.len());
        for statement in old.split_inclusive(|&token| ends_statement(token)) {
            let (&end, body) = statement.split_last().expect("no piece is empty");
            rewrite(self, body, &mut new);
            new.push(end);
        }
        self.list = new;
    }

    /// What stands between two tokens.
    fn gap(&self, left: Token, right: Token) -> &str {
        self.text.get(left.at.end()..right.at.start()).unwrap_or_default()
    }
}

/// A token that the text implies just after `left`.
fn implied(kind: Kind, left: Token) -> Token {
    Token { kind, at: Extent::new(left.at.end(), left.at.end()) }
}

fn kind_at(tokens: &[Token], k: usize) -> Kind {
    tokens.get(k).map_or(Kind::EndOfText, |token| token.kind)
}

/// The words that begin a statement or a mark without being reserved.
const OPENING_WORDS: [&str; 16] = [
    "lipschitz",
    "smoothness",
    "noise",
    "drift",
    "track",
    "findstart",
    "known",
    "maxstep",
    "logscale",
    "plot",
    "end",
    "path",
    "circle",
    "point",
    "series",
    "limit",
];
