use serde::Serialize;

/// A place in problem text.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Span {
    /// Counted from 1.
    pub line: usize,
    /// Counted in characters, from 1.
    pub column: usize,
    /// Offset from the start of the text in UTF-16 units, as browsers count.
    pub start: usize,
    /// Like `start`, just past the last character.
    pub end: usize,
}

/// Input that cannot be used, with the cause and, where there is one, the remedy.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{}{message}", self.prefix())]
pub struct Error {
    message: String,
    span: Option<Span>,
}

impl Error {
    pub(crate) fn new(message: impl Into<String>) -> Self {
        Self { message: message.into(), span: None }
    }

    pub(crate) fn at(span: Span, message: impl Into<String>) -> Self {
        Self { message: message.into(), span: Some(span) }
    }

    /// The cause, without its place.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// Where the fault is, if it is in problem text.
    pub fn span(&self) -> Option<Span> {
        self.span
    }

    fn prefix(&self) -> String {
        self.span.map(|at| format!("Line {}, column {}: ", at.line, at.column)).unwrap_or_default()
    }
}
