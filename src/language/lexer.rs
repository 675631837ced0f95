//! Text to tokens, forgiving what word processors and PDF readers put in.

use std::borrow::Cow;

use super::limits::MAX_NAME_LENGTH;
use super::source::{Extent, Result, is_invisible, is_line_break};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Number(f64),
    /// An exponent in raised digits, as in x².
    Superscript(f64),
    /// Includes the words that are keywords only at the start of a statement.
    Name,
    Quoted,
    Var,
    Param,
    Let,
    Minimize,
    Maximize,
    SubjectTo,
    For,
    In,
    Plus,
    Minus,
    Times,
    Divide,
    Caret,
    AtMost,
    AtLeast,
    Equals,
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    Comma,
    Colon,
    DotDot,
    Question,
    /// A semicolon, or a line break that ends a statement.
    Break,
    EndOfText,
}

impl Kind {
    /// A statement cannot end here, so it goes on in the next line.
    fn awaits_more(self) -> bool {
        use Kind::*;
        matches!(self, Plus | Minus | Times | Divide | Caret | AtMost | AtLeast | Equals | Colon)
            || matches!(self, Comma | DotDot | In | Minimize | Maximize)
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub at: Extent,
}

pub fn ends_statement(token: Token) -> bool {
    matches!(token.kind, Kind::Break | Kind::SubjectTo | Kind::EndOfText)
}

/// The tokens of the text, the last of which is `EndOfText`.
pub fn tokenize(text: &str) -> Result<Vec<Token>> {
    let mut lexer = Lexer { text, position: 0 };
    let mut tokens: Vec<Token> = Vec::new();
    let mut open_brackets = 0_usize;
    while let Some(token) = lexer.token()? {
        match token.kind {
            Kind::OpenParen | Kind::OpenBracket => open_brackets += 1,
            Kind::CloseParen | Kind::CloseBracket => {
                open_brackets = open_brackets.saturating_sub(1);
            }
            Kind::Break if token.at.of(text) != ";" => {
                let is_idle = |last: &Token| last.kind == Kind::Break || last.kind.awaits_more();
                if open_brackets > 0 || tokens.last().is_none_or(is_idle) {
                    continue;
                }
            }
            _ => {}
        }
        tokens.push(token);
    }
    tokens.push(Token { kind: Kind::EndOfText, at: Extent::new(text.len(), text.len()) });
    Ok(tokens)
}

/// A token's text as a reader sees it.
pub fn visible(word: &str) -> Cow<'_, str> {
    if word.contains(is_invisible) { word.replace(is_invisible, "").into() } else { word.into() }
}

#[derive(Clone, Copy)]
struct Lexer<'a> {
    text: &'a str,
    position: usize,
}

impl Lexer<'_> {
    /// Takes the next visible character if it passes the test.
    fn take_if(&mut self, test: impl Fn(char) -> bool) -> Option<char> {
        let (offset, c) =
            self.text[self.position..].char_indices().find(|&(_, c)| !is_invisible(c))?;
        test(c).then(|| {
            self.position += offset + c.len_utf8();
            c
        })
    }

    fn take(&mut self, wanted: char) -> bool {
        self.take_if(|c| c.eq_ignore_ascii_case(&wanted)).is_some()
    }

    /// Takes all characters that pass the test, and says whether there were any.
    fn take_while(&mut self, test: impl Fn(char) -> bool) -> bool {
        let before = self.position;
        while self.take_if(&test).is_some() {}
        self.position > before
    }

    /// Keeps what `read` takes only if it succeeds.
    fn attempt(&mut self, read: impl FnOnce(&mut Self) -> bool) -> bool {
        let mut ahead = *self;
        let succeeded = read(&mut ahead);
        if succeeded {
            *self = ahead;
        }
        succeeded
    }

    fn since(&self, start: usize) -> Extent {
        Extent::new(start, self.position)
    }

    fn token(&mut self) -> Result<Option<Token>> {
        self.take_while(is_blank);
        if self.take('#') {
            self.take_while(|c| !is_line_break(c));
        }
        let Some(first) = self.take_if(|_| true) else { return Ok(None) };
        let start = self.position - first.len_utf8();
        let kind = match first {
            '+' => Kind::Plus,
            '*' if self.take('*') => Kind::Caret,
            '*' | '×' | '·' | '⋅' | '∙' | '∗' => Kind::Times,
            '/' | '÷' | '∕' | '⁄' => Kind::Divide,
            '^' | 'ˆ' => Kind::Caret,
            '<' | '>' => {
                self.take('=');
                if first == '<' { Kind::AtMost } else { Kind::AtLeast }
            }
            '≤' | '⩽' | '≦' => Kind::AtMost,
            '≥' | '⩾' | '≧' => Kind::AtLeast,
            '=' if self.take('<') => Kind::AtMost,
            '=' if self.take('>') => Kind::AtLeast,
            '=' => {
                self.take('=');
                Kind::Equals
            }
            '(' => Kind::OpenParen,
            ')' => Kind::CloseParen,
            '[' => Kind::OpenBracket,
            ']' => Kind::CloseBracket,
            ',' => Kind::Comma,
            ':' => Kind::Colon,
            '?' => Kind::Question,
            '∈' => Kind::In,
            'π' | '∞' => Kind::Name,
            ';' => Kind::Break,
            '"' | '“' | '”' => self.quoted(start)?,
            '.' if self.take('.') => Kind::DotDot,
            '.' | '0'..='9' => self.number(start)?,
            c if is_minus(c) => Kind::Minus,
            c if is_line_break(c) => Kind::Break,
            c if lowered(c).is_some() => self.superscript(start)?,
            c if c.is_alphabetic() || c == '_' => self.word(start)?,
            c => return Err(self.since(start).fault(explain_character(c))),
        };
        Ok(Some(Token { kind, at: self.since(start) }))
    }

    fn number(&mut self, start: usize) -> Result<Kind> {
        let is_digit = |c: char| c.is_ascii_digit();
        self.take_while(is_digit);
        // Two dots belong to a range. A second decimal point is taken so that it is refused.
        while self.attempt(|ahead| ahead.take('.') && !ahead.take('.')) {
            self.take_while(is_digit);
        }
        self.attempt(|ahead| {
            ahead.take('e') && {
                ahead.take_if(|c| c == '+' || is_minus(c));
                ahead.take_while(is_digit)
            }
        });
        let at = self.since(start);
        match visible(at.of(self.text)).replace(is_minus, "-").parse::<f64>() {
            Ok(value) if value.is_finite() => Ok(Kind::Number(value)),
            Ok(_) => Err(at.fault("This number is too large. The largest is about 1.8e308.")),
            Err(_) => Err(at.fault(format!(
                "\"{}\" is not a number. Write numbers like 12, 0.5 or 1e-3.",
                at.excerpt(self.text)
            ))),
        }
    }

    fn superscript(&mut self, start: usize) -> Result<Kind> {
        self.take_while(|c| lowered(c).is_some());
        let at = self.since(start);
        let digits: String = at.of(self.text).chars().filter_map(lowered).collect();
        let exponent = digits.parse::<i32>();
        exponent
            .map(|exponent| Kind::Superscript(exponent.into()))
            .map_err(|_| at.fault("This exponent cannot be read. Write it with ^, as in x^-2."))
    }

    fn quoted(&mut self, start: usize) -> Result<Kind> {
        let is_quote = |c| matches!(c, '"' | '“' | '”');
        self.take_while(|c| !is_quote(c) && !is_line_break(c));
        if self.take_if(is_quote).is_none() {
            return Err(self.since(start).fault("This title is never closed. Add a \" after it."));
        }
        self.check_length(start, MAX_NAME_LENGTH + 2)?;
        Ok(Kind::Quoted)
    }

    fn word(&mut self, start: usize) -> Result<Kind> {
        self.take_while(continues_name);
        self.check_length(start, MAX_NAME_LENGTH)?;
        Ok(match visible(self.since(start).of(self.text)).to_ascii_lowercase().as_str() {
            "var" => Kind::Var,
            "param" => Kind::Param,
            "let" => Kind::Let,
            "minimize" | "minimise" => Kind::Minimize,
            "maximize" | "maximise" => Kind::Maximize,
            "for" => Kind::For,
            "in" => Kind::In,
            "subject" if self.take_word("to") => Kind::SubjectTo,
            "such" if self.take_word("that") => Kind::SubjectTo,
            "s" if self.attempt(|ahead| ahead.take('.') && ahead.take_word("t")) => {
                self.take('.');
                Kind::SubjectTo
            }
            _ => Kind::Name,
        })
    }

    fn take_word(&mut self, word: &str) -> bool {
        self.attempt(|ahead| {
            ahead.take_while(is_blank);
            word.chars().all(|c| ahead.take(c)) && ahead.take_if(continues_name).is_none()
        })
    }

    fn check_length(&self, start: usize, longest: usize) -> Result<()> {
        let at = self.since(start);
        if at.of(self.text).chars().count() > longest {
            return Err(at.fault(format!(
                "A name or title can have at most {MAX_NAME_LENGTH} characters. Shorten this one."
            )));
        }
        Ok(())
    }
}

fn is_blank(c: char) -> bool {
    c.is_whitespace() && !is_line_break(c)
}

fn is_minus(c: char) -> bool {
    matches!(c, '-' | '−' | '‐' | '‑' | '–')
}

fn continues_name(c: char) -> bool {
    // The dot of ẋ and the hat of x̂ are often characters of their own.
    let is_accent = matches!(c, '\u{300}'..='\u{36f}');
    (c.is_alphanumeric() || c == '_' || is_accent) && c != 'ˆ' && lowered(c).is_none()
}

/// The ordinary form of a raised digit or sign.
fn lowered(c: char) -> Option<char> {
    if c.is_ascii() {
        return None;
    }
    "⁰¹²³⁴⁵⁶⁷⁸⁹⁻".chars().zip("0123456789-".chars()).find(|pair| pair.0 == c).map(|pair| pair.1)
}

fn explain_character(c: char) -> String {
    let remedy = match c {
        '|' => "Write an absolute value as abs(x).",
        '√' => "Write a root as sqrt(x).",
        '∑' => "Write a sum as sum(x[i] for i in 1..n).",
        '{' | '}' => "Group with round brackets.",
        '!' | '≠' => "A constraint compares with <= or >=.",
        '%' => "Write a percentage as a fraction, and start a comment with #.",
        '&' => "Put each constraint on a line of its own.",
        '\\' => "To continue a formula, end the line with an operator.",
        '°' => "Angles are in radians: multiply degrees by pi/180.",
        _ => "Remove it, or start a comment with #.",
    };
    format!("The character \"{}\" has no meaning here. {remedy}", c.escape_debug())
}
