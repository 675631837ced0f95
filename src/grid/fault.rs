//! What is wrong with a file, and where.

use crate::problem::{Error, Span};

/// A range of bytes in the file's text.
#[derive(Clone, Copy, Debug, Default)]
pub struct Place {
    pub start: usize,
    pub end: usize,
}

impl Place {
    pub fn refuse<T>(self, message: impl Into<String>) -> Result<T> {
        Err(Fault { at: Some(self), message: message.into() })
    }
}

/// An error whose line and column are not yet worked out.
#[derive(Debug)]
pub struct Fault {
    at: Option<Place>,
    message: String,
}

pub type Result<T> = std::result::Result<T, Fault>;

/// A fault of the file as a whole.
pub fn refuse<T>(message: impl Into<String>) -> Result<T> {
    Err(Fault { at: None, message: message.into() })
}

pub fn ends_line(c: char) -> bool {
    matches!(c, '\n' | '\r' | '\u{85}' | '\u{2028}' | '\u{2029}')
}

impl Fault {
    pub fn locate(self, text: &str) -> Error {
        let Some(Place { start, end }) = self.at else { return Error::new(self.message) };
        let before = text[..start].trim_start_matches('\u{feff}');
        let units = |offset: usize| text[..offset].encode_utf16().count();
        let span = Span {
            line: 1 + before.matches(ends_line).count() - before.matches("\r\n").count(),
            column: 1 + before.chars().rev().take_while(|&c| !ends_line(c)).count(),
            start: units(start),
            end: units(end),
        };
        Error::at(span, self.message)
    }
}
