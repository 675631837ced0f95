//! Places in the text, and faults found there.

use crate::problem::{Error, Span};

/// A range of bytes. Lines and columns are worked out only for the few that are shown.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Extent {
    start: u32,
    end: u32,
}

impl Extent {
    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    pub fn start(self) -> usize {
        self.start as usize
    }

    pub fn end(self) -> usize {
        self.end as usize
    }

    /// From the start of this extent to the end of `last`.
    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end }
    }

    pub fn of(self, text: &str) -> &str {
        &text[self.start()..self.end()]
    }

    /// The compact module's faults are never shown, so it is spared their words.
    #[cfg_attr(compact, inline(always))]
    pub fn fault(self, message: impl Into<String>) -> Fault {
        Fault { at: self, message: if cfg!(compact) { String::new() } else { message.into() } }
    }

    /// The text on one line, without comments, and cut short if it is long.
    pub fn excerpt(self, text: &str) -> String {
        const LONGEST: usize = 48;
        let mut tidy = Vec::new();
        let mut in_comment = false;
        for c in self.of(text).chars().filter(|&c| !is_invisible(c)) {
            in_comment = c == '#' || (in_comment && !is_line_break(c));
            if !(in_comment || c.is_whitespace()) {
                tidy.push(c);
            } else if tidy.last().is_some_and(|&last| last != ' ') {
                tidy.push(' ');
            }
        }
        if tidy.len() > LONGEST {
            // The end of a constraint holds its limit, which tells similar ones apart.
            tidy.splice(LONGEST - 17..tidy.len() - 16, ['…']);
        }
        tidy.into_iter().collect()
    }
}

/// An error whose line and column are not yet known.
#[derive(Debug)]
pub struct Fault {
    pub at: Extent,
    pub message: String,
}

impl Fault {
    pub fn locate(self, text: &str) -> Error {
        Error::at(Locator::new(text).span(self.at), self.message)
    }
}

pub type Result<T> = std::result::Result<T, Fault>;

pub fn is_line_break(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

/// Byte-order marks, soft hyphens, zero-width spaces and direction marks, which come with pasting.
pub fn is_invisible(c: char) -> bool {
    matches!(c, '\u{feff}' | '\u{ad}' | '\u{200b}'..='\u{200f}' | '\u{2060}' | '\u{2061}')
}

/// Turns extents into spans, in one pass over the text if they come in order.
pub struct Locator<'a> {
    text: &'a str,
    byte: usize,
    unit: usize,
    line: usize,
    column: usize,
}

impl<'a> Locator<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, byte: 0, unit: 0, line: 1, column: 1 }
    }

    pub fn span(&mut self, extent: Extent) -> Span {
        if extent.start() < self.byte {
            *self = Self::new(self.text);
        }
        for c in self.text[self.byte..extent.start()].chars() {
            let opens_text = self.byte == 0;
            self.byte += c.len_utf8();
            self.unit += c.len_utf16();
            if is_line_break(c) && !(c == '\r' && self.text[self.byte..].starts_with('\n')) {
                (self.line, self.column) = (self.line + 1, 1);
            } else if !(opens_text && c == '\u{feff}') {
                self.column += 1;
            }
        }
        let end = self.unit + extent.of(self.text).encode_utf16().count();
        Span { line: self.line, column: self.column, start: self.unit, end }
    }
}
