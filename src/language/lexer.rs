//! Text to tokens, forgiving what word processors and PDF readers put in.

use std::borrow::Cow;

use super::limits::MAX_NAME_LENGTH;
use super::source::{Extent, Result, is_invisible, is_line_break};
use super::syntax::Domain;

/// `np.exp` means `exp`.
const MODULES: [&str; 12] = [
    "np", "numpy", "math", "linalg", "la", "scipy", "special", "sp", "sympy", "torch", "jnp", "cp",
];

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
    /// This and the next two are words too, in a text that does not use them as names.
    And,
    Where,
    Domain(Domain),
    Plus,
    Minus,
    Times,
    /// `@` or `·`: the product of numbers, and the inner product of vectors.
    Dot,
    /// `.*`
    Entrywise,
    Divide,
    Caret,
    /// Transposes what comes before it.
    Prime,
    AtMost,
    AtLeast,
    Equals,
    Bar,
    DoubleBar,
    OpenBrace,
    CloseBrace,
    OpenParen,
    CloseParen,
    OpenBracket,
    CloseBracket,
    Comma,
    Colon,
    DotDot,
    Ellipsis,
    Question,
    /// A semicolon, a full stop, or a line break that ends a statement.
    Break,
    EndOfText,
}

impl Kind {
    /// A statement cannot end here, so it goes on in the next line.
    fn awaits_more(self) -> bool {
        use Kind::*;
        self.needs_left_operand()
            || matches!(self, Plus | Minus | Colon | Comma | DotDot | In | Minimize | Maximize)
    }

    pub fn needs_left_operand(self) -> bool {
        use Kind::*;
        matches!(self, Times | Dot | Entrywise | Divide | Caret) || self.is_relation()
    }

    pub fn is_comparison(self) -> bool {
        matches!(self, Self::AtMost | Self::AtLeast)
    }

    pub fn is_relation(self) -> bool {
        self.is_comparison() || self == Self::Equals
    }

    /// How it changes the number of open brackets.
    pub fn nesting(self) -> isize {
        match self {
            Self::OpenParen | Self::OpenBracket | Self::OpenBrace => 1,
            Self::CloseParen | Self::CloseBracket | Self::CloseBrace => -1,
            _ => 0,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    pub at: Extent,
}

impl Token {
    /// Its text in lower case if it is a name, and otherwise nothing.
    pub fn word(self, text: &str) -> String {
        match self.kind {
            Kind::Name => visible(self.at.of(text)).to_ascii_lowercase(),
            _ => String::new(),
        }
    }

    pub fn touches(self, next: Self) -> bool {
        self.at.end() == next.at.start()
    }
}

pub fn ends_statement(token: Token) -> bool {
    matches!(token.kind, Kind::Break | Kind::SubjectTo | Kind::Where | Kind::EndOfText)
}

/// The tokens of the text, the last of which is `EndOfText`.
pub fn tokenize(text: &str) -> Result<Vec<Token>> {
    let mut lexer = Lexer { text, position: 0 };
    let mut tokens: Vec<Token> = Vec::new();
    let mut open_brackets = 0_usize;
    while let Some(token) = lexer.token()? {
        open_brackets = open_brackets.saturating_add_signed(token.kind.nesting());
        let is_idle = |last: &Token| last.kind == Kind::Break || last.kind.awaits_more();
        let is_line_end = token.kind == Kind::Break && token.at.of(text).starts_with(is_line_break);
        if !(is_line_end && (open_brackets > 0 || tokens.last().is_none_or(is_idle))) {
            tokens.push(token);
        }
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
        self.skip_idle();
        let Some(first) = self.take_if(|_| true) else { return Ok(None) };
        let start = self.position - first.len_utf8();
        let kind = match first {
            '+' => Kind::Plus,
            '*' if self.take('*') => Kind::Caret,
            '*' | '×' | '∗' => Kind::Times,
            '@' | '·' | '⋅' | '∙' => Kind::Dot,
            '\'' | '′' | '’' | '⊤' => Kind::Prime,
            '|' | '∣' => Kind::Bar,
            '‖' | '∥' => Kind::DoubleBar,
            '{' => Kind::OpenBrace,
            '}' => Kind::CloseBrace,
            '…' | '⋯' => Kind::Ellipsis,
            '∀' => Kind::For,
            '&' | '∧' => {
                self.take('&');
                Kind::And
            }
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
            ':' if self.take('=') => Kind::Equals,
            ':' => Kind::Colon,
            '?' => Kind::Question,
            '∈' => Kind::In,
            'π' | '∞' | '√' | '∛' => Kind::Name,
            // The order of a norm.
            '₁' | '₂' if ["‖", "∥", "||"].iter().any(|bars| self.text[..start].ends_with(bars)) => {
                Kind::Name
            }
            ';' => Kind::Break,
            '"' | '“' | '”' => self.quoted(start)?,
            '.' => self.after_dot(start)?,
            '0'..='9' => self.number(start)?,
            c if fraction(c).is_some() => Kind::Number(fraction(c).unwrap_or_default()),
            c if is_minus(c) => Kind::Minus,
            c if is_line_break(c) => Kind::Break,
            c if lowered(c).is_some() => self.superscript(start)?,
            c if c.is_alphabetic() || c == '_' => return self.name(start).map(Some),
            c => return Err(self.since(start).fault(explain_character(c))),
        };
        Ok(Some(Token { kind, at: self.since(start) }))
    }

    /// Blanks, bullets and comments.
    fn skip_idle(&mut self) {
        loop {
            self.take_while(|c| is_blank(c) || c == '•');
            let rest = &self.text[self.position..];
            if let Some(comment) = rest.strip_prefix("/*") {
                // One that is never closed is left for the parser to refuse.
                let Some(length) = comment.find("*/") else { return };
                self.position += length + 4;
            } else {
                if self.take('#') {
                    self.take_while(|c| !is_line_break(c));
                }
                return;
            }
        }
    }

    fn after_dot(&mut self, start: usize) -> Result<Kind> {
        let is_third_dot = |ahead: &mut Self| ahead.take('.') && ahead.take_if(is_digit).is_none();
        Ok(match self.take_if(|c| matches!(c, '.' | '*' | '/' | '^' | 'T')) {
            Some('.') if self.attempt(is_third_dot) => Kind::Ellipsis,
            Some('.') => Kind::DotDot,
            Some('*') => Kind::Entrywise,
            Some('/') => Kind::Divide,
            Some('^') => Kind::Caret,
            Some(_) => Kind::Prime,
            None if self.clone().take_if(|c| !c.is_whitespace()).is_none() => Kind::Break,
            None => self.number(start)?,
        })
    }

    fn number(&mut self, start: usize) -> Result<Kind> {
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

    /// A word, without the modules that it is taken from.
    fn name(&mut self, mut start: usize) -> Result<Token> {
        loop {
            match self.word(start)? {
                Some(kind) => return Ok(Token { kind, at: self.since(start) }),
                None => start = self.position,
            }
        }
    }

    /// None for the name of a module and its dot.
    fn word(&mut self, start: usize) -> Result<Option<Kind>> {
        self.take_while(continues_name);
        self.check_length(start, MAX_NAME_LENGTH)?;
        Ok(Some(match visible(self.since(start).of(self.text)).to_ascii_lowercase().as_str() {
            "var" => Kind::Var,
            "param" => Kind::Param,
            "let" => Kind::Let,
            "minimize" | "minimise" => Kind::Minimize,
            "maximize" | "maximise" => Kind::Maximize,
            "for" => Kind::For,
            "in" => Kind::In,
            word if MODULES.contains(&word) && self.attempt(Self::take_dot_before_letter) => {
                return Ok(None);
            }
            "subject" if self.take_word("to") => Kind::SubjectTo,
            "such" if self.take_word("that") => Kind::SubjectTo,
            "s" if self.attempt(|ahead| ahead.take('.') && ahead.take_word("t")) => {
                self.take('.');
                Kind::SubjectTo
            }
            _ => Kind::Name,
        }))
    }

    fn take_dot_before_letter(&mut self) -> bool {
        self.take('.') && self.clone().take_if(char::is_alphabetic).is_some()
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

fn is_digit(c: char) -> bool {
    c.is_ascii_digit()
}

fn fraction(c: char) -> Option<f64> {
    let values = [1.0 / 2.0, 1.0 / 3.0, 2.0 / 3.0, 1.0 / 4.0, 3.0 / 4.0];
    "½⅓⅔¼¾".chars().zip(values).find(|pair| pair.0 == c).map(|pair| pair.1)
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
        '∑' => "Write a sum as sum(x[i] for i in 1..n).",
        '!' | '≠' => "A constraint compares with <= or >=.",
        '%' => "Write a percentage as a fraction, and start a comment with #.",
        '°' => "Angles are in radians: multiply degrees by pi/180.",
        _ => "Remove it, or start a comment with #.",
    };
    format!("The character \"{}\" has no meaning here. {remedy}", c.escape_debug())
}
