//! Splits the text into tokens, dropping comments and joining continued lines.

use crate::grid::fault::{Place, Result, ends_line};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token<'a> {
    /// A name, a number, or anything else up to the next space or symbol.
    Word(&'a str),
    Quoted(&'a str),
    Symbol(char),
    LineEnd,
    FileEnd,
}

#[derive(Clone)]
pub struct Scanner<'a> {
    text: &'a str,
    pub token: Token<'a>,
    pub at: Place,
    /// Nothing stands between this token and the one before.
    pub is_attached: bool,
}

fn is_symbol(c: char) -> bool {
    matches!(c, '=' | ',' | ';' | '[' | ']' | '{' | '}' | '(' | ')' | '\'' | '"')
}

/// Counts marks that pasting leaves, and the end-of-file byte of DOS.
fn is_blank(c: char) -> bool {
    !ends_line(c) && (c.is_whitespace() || matches!(c, '\u{feff}' | '\u{200b}' | '\u{1a}'))
}

/// `#` is Octave's.
fn opens_comment(c: char) -> bool {
    matches!(c, '%' | '#')
}

/// The first line, and what follows its ending.
fn split_line(text: &str) -> (&str, &str) {
    let (line, rest) = text.split_at(text.find(ends_line).unwrap_or(text.len()));
    (line, rest.strip_prefix("\r\n").or(rest.strip_prefix(ends_line)).unwrap_or(rest))
}

impl<'a> Scanner<'a> {
    pub fn new(text: &'a str) -> Result<Self> {
        let mut scanner =
            Self { text, token: Token::LineEnd, at: Place::default(), is_attached: false };
        scanner.advance()?;
        Ok(scanner)
    }

    pub fn advance(&mut self) -> Result<()> {
        let rest = self.skip_filler(&self.text[self.at.end..])?;
        let start = self.text.len() - rest.len();
        self.is_attached = start == self.at.end;
        let transposes = self.is_attached
            && matches!(self.token, Token::Word(_) | Token::Symbol(']' | '}' | ')'));
        let (token, length) = match rest.chars().next() {
            None => (Token::FileEnd, 0),
            Some(c) if ends_line(c) => (Token::LineEnd, c.len_utf8()),
            Some(quote @ ('\'' | '"')) if !transposes => {
                // A doubled quote reads as two strings, which is as good for text that is skipped.
                match rest[1..].find(|c| c == quote || ends_line(c)) {
                    Some(end) if rest[1 + end..].starts_with(quote) => {
                        (Token::Quoted(&rest[1..=end]), end + 2)
                    }
                    _ => {
                        return Place { start, end: start + 1 }.refuse("This quote is not closed.");
                    }
                }
            }
            Some(c) if is_symbol(c) => (Token::Symbol(c), 1),
            Some(_) => {
                let stops = |&(index, c): &(usize, char)| {
                    let separates = is_blank(c) || ends_line(c) || is_symbol(c);
                    separates || opens_comment(c) || rest[index..].starts_with("...")
                };
                let length = rest.char_indices().find(stops).map_or(rest.len(), |stop| stop.0);
                (Token::Word(&rest[..length]), length)
            }
        };
        (self.token, self.at) = (token, Place { start, end: start + length });
        Ok(())
    }

    /// Moves on if the token is this symbol.
    pub fn take(&mut self, symbol: char) -> Result<bool> {
        let found = self.token == Token::Symbol(symbol);
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    /// The line from `start` on, cut short if it is long.
    pub fn excerpt(&self, start: Place) -> String {
        shortened(split_line(&self.text[start.start..]).0.trim_end())
    }

    fn skip_filler(&self, mut rest: &'a str) -> Result<&'a str> {
        loop {
            rest = rest.trim_start_matches(is_blank);
            if rest.starts_with("...") {
                rest = split_line(rest).1;
            } else if !rest.starts_with(opens_comment) {
                return Ok(rest);
            } else if self.token == Token::LineEnd && block_mark(split_line(rest).0) == Some("{") {
                rest = self.skip_block_comment(rest)?;
            } else {
                rest = &rest[split_line(rest).0.len()..];
            }
        }
    }

    fn skip_block_comment(&self, mut rest: &'a str) -> Result<&'a str> {
        let start = self.text.len() - rest.len();
        let mut depth = 0;
        while !rest.is_empty() {
            let line;
            (line, rest) = split_line(rest);
            match block_mark(line) {
                Some("{") => depth += 1,
                Some("}") if depth == 1 => return Ok(rest),
                Some("}") => depth -= 1,
                _ => {}
            }
        }
        Place { start, end: start + 2 }.refuse("This block comment is not closed by \"%}\".")
    }
}

/// The comment on a line of its own. A lone brace opens or closes a block of comments.
fn block_mark(line: &str) -> Option<&str> {
    line.trim_matches(is_blank).strip_prefix(opens_comment)
}

/// Text from the file, fit to be quoted in a message.
pub fn shortened(text: &str) -> String {
    const LONGEST: usize = 50;
    let mut characters = text.chars().map(|c| if c.is_control() { ' ' } else { c });
    let kept: String = characters.by_ref().take(LONGEST).collect();
    if characters.next().is_some() { kept + "…" } else { kept }
}
