//! LaTeX to plain problem text, with a way back to each place in the original.

use super::latex_words::{Meaning, meaning};
use crate::language::limits::MAX_NESTING;
use crate::language::source::{Extent, Result, is_line_break};

/// A text, and where its parts came from.
#[derive(Default)]
pub struct Transcript {
    pub text: String,
    /// For each byte of `text`, what gave rise to it.
    origins: Vec<Extent>,
}

impl Transcript {
    /// Outside its comments and titles.
    pub fn has_latex(source: &str) -> bool {
        let has_latex = |line: &str| {
            let plain = line.split(['"', '“', '”']).step_by(2);
            let mut is_comment = false;
            plain
                .map_while(|part| {
                    let code = (!is_comment).then(|| part.split('#').next())?;
                    is_comment = part.contains('#');
                    code
                })
                .any(|code| {
                    code.contains(['\\', '$']) || code.contains("_{") || code.contains("^{")
                })
        };
        source.split(is_line_break).any(has_latex)
    }

    pub fn of(source: &str) -> Result<Self> {
        let mut reader = Reader {
            source,
            position: 0,
            depth: 0,
            out: Self::default(),
            matrices: 0,
            has_relation: false,
        };
        while reader.position < source.len() {
            reader.item()?;
        }
        Ok(reader.out)
    }

    /// The place in the original of a place in `text`.
    pub fn origin(&self, at: Extent) -> Extent {
        let last = at.end().checked_sub(1).and_then(|k| self.origins.get(k));
        let end = last.map_or(0, |last| last.end());
        let start = self.origins.get(at.start()).map_or(end, |first| first.start());
        Extent::new(start.min(end), end)
    }

    fn truncate(&mut self, length: usize) {
        self.text.truncate(length);
        self.origins.truncate(length);
    }
}

struct Reader<'a> {
    source: &'a str,
    position: usize,
    depth: usize,
    out: Transcript,
    /// How many matrices are open.
    matrices: usize,
    /// The statement so far has a comparison, so a wide space ends it.
    has_relation: bool,
}

impl<'a> Reader<'a> {
    fn rest(&self) -> &'a str {
        &self.source[self.position..]
    }

    fn take_while(&mut self, test: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let taken = &rest[..rest.find(|c| !test(c)).unwrap_or(rest.len())];
        self.position += taken.len();
        taken
    }

    fn take(&mut self, text: &str) -> bool {
        let found = self.rest().starts_with(text);
        self.position += if found { text.len() } else { 0 };
        found
    }

    fn skip_blanks(&mut self) {
        self.take_while(|c| c == ' ');
    }

    /// Writes `text` for what has been read since `start`.
    fn write(&mut self, text: &str, start: usize) {
        if text.contains(['<', '>', '=', '∈']) {
            self.has_relation = true;
        } else if text.contains([';', ',']) || text.contains(is_line_break) {
            self.has_relation = false;
        }
        self.out.text += text;
        self.out.origins.resize(self.out.text.len(), Extent::new(start, self.position));
    }

    fn item(&mut self) -> Result<()> {
        let start = self.position;
        let Some(c) = self.rest().chars().next() else { return Ok(()) };
        if self.depth > MAX_NESTING {
            return Err(Extent::new(start, start)
                .fault(format!("This is nested more than {MAX_NESTING} levels deep.")));
        }
        self.depth += 1;
        self.position += c.len_utf8();
        match c {
            '\\' => self.command(start)?,
            '{' => self.bare_group(start)?,
            '_' => self.subscript(start)?,
            '^' => self.superscript(start)?,
            '&' if self.matrices > 0 => self.write(",", start),
            '&' => self.space(start, self.is_before_statement()),
            '$' | '~' => self.write(" ", start),
            '%' | '#' => _ = self.take_while(|c| !is_line_break(c)),
            '"' => {
                self.take_while(|c| c != '"' && !is_line_break(c));
                self.take("\"");
                self.write(&self.source[start..self.position], start);
            }
            _ => self.write(&self.source[start..self.position], start),
        }
        self.depth -= 1;
        Ok(())
    }

    /// Writes the items up to the `}` that closes a `{` just read.
    fn group(&mut self, start: usize) -> Result<()> {
        while !self.take("}") {
            if self.rest().is_empty() {
                return Err(
                    Extent::new(start, start + 1).fault("This brace is never closed. Add a \"}\".")
                );
            }
            self.item()?;
        }
        Ok(())
    }

    /// Writes a group, or one character or command.
    fn argument(&mut self) -> Result<()> {
        self.skip_blanks();
        let start = self.position;
        if self.take("{") { self.group(start) } else { self.item() }
    }

    /// An argument as plain text, which is not written.
    fn read_argument(&mut self) -> Result<String> {
        let (outer, had_relation) = (std::mem::take(&mut self.out), self.has_relation);
        self.argument()?;
        self.has_relation = had_relation;
        Ok(std::mem::replace(&mut self.out, outer).text.trim().to_owned())
    }

    /// Writes `open`, an argument, and `close`.
    fn wrap(&mut self, open: &str, close: &str, start: usize) -> Result<()> {
        self.write(open, start);
        self.argument()?;
        self.write(close, start);
        Ok(())
    }

    /// Braces show nothing, but a formula within them is meant to stay together.
    fn bare_group(&mut self, start: usize) -> Result<()> {
        let length = self.out.text.len();
        self.write(" ", start);
        self.group(start)?;
        // A script within the group takes back the blanks before it.
        let inside = self.out.text.get(length..).filter(|inside| inside.starts_with(' '));
        let inside = inside.unwrap_or_default();
        if inside.contains(['+', '-', ',']) && !inside.contains(['<', '>', '=', '\n']) {
            self.out.text.replace_range(length..=length, "(");
            self.write(")", start);
        }
        Ok(())
    }

    fn subscript(&mut self, start: usize) -> Result<()> {
        let is_objective = ["min", "max", "minimize", "maximize"]
            .iter()
            .any(|word| self.out.text.trim_end().ends_with(word));
        if is_objective && self.rest().starts_with('{') {
            return self.range_of_objective(start);
        }
        let index = if self.rest().starts_with(['{', '\\']) {
            self.read_argument()?
        } else {
            let is_single = self.rest().get(2..).is_some_and(|rest| rest.starts_with('_'));
            let word = self.take_while(char::is_alphanumeric);
            let length = match word.find(|c: char| !c.is_ascii_digit()) {
                Some(0) if is_single => word.chars().next().map_or(0, char::len_utf8),
                Some(0) | None => word.len(),
                Some(digits) => digits,
            };
            self.position -= word.len() - length;
            word[..length].to_owned()
        };
        self.out.truncate(self.out.text.trim_end_matches(' ').len());
        let is_word =
            index.chars().all(char::is_alphanumeric) || matches!(index.as_str(), "∞" | "+");
        self.write(
            &if is_word {
                format!("_{}", index.replace('∞', "inf").replace('+', "plus"))
            } else {
                format!("[{index}]")
            },
            start,
        );
        if self.rest().starts_with(char::is_alphabetic) {
            self.write(" ", start);
        }
        Ok(())
    }

    /// Under `\min` stand the variables, which need no mention, or a constraint, which does.
    fn range_of_objective(&mut self, start: usize) -> Result<()> {
        let range = self.read_argument()?;
        if range.contains(['<', '>', '∈']) {
            let text = self.out.text.trim_end();
            let keyword = text[text.trim_end_matches(char::is_alphabetic).len()..].to_owned();
            self.out.truncate(text.len() - keyword.len());
            // (x, y) ∈ R^2
            let range = match range.split_once(") ").filter(|_| range.starts_with('(')) {
                Some((names, set)) => format!("{} {set}", &names[1..]),
                None => range,
            };
            self.write(&format!("{range}; {keyword}"), start);
        }
        self.has_relation = false;
        self.write(" ", start);
        Ok(())
    }

    fn superscript(&mut self, start: usize) -> Result<()> {
        let exponent = match self.take_while(|c| c.is_ascii_digit() || c == '.') {
            "" if self.rest().starts_with(['{', '\\']) => self.read_argument()?,
            "" => {
                self.write("^", start);
                return Ok(());
            }
            number => number.to_owned(),
        };
        self.out.truncate(self.out.text.trim_end_matches(' ').len());
        let is_plain = exponent == "T" || exponent.chars().all(|c| c.is_ascii_digit() || c == '.');
        let written = match exponent.as_str() {
            "'" => exponent,
            _ if is_plain => format!("^{exponent}"),
            _ => format!("^({exponent})"),
        };
        self.write(&written, start);
        if self.rest().starts_with(|c: char| c.is_alphabetic() || c == '(') {
            self.write(" ", start);
        }
        Ok(())
    }

    /// Whether what follows an `&` may be another constraint, and not the rest of this one.
    fn is_before_statement(&self) -> bool {
        let cell = self.rest().split(['&', '\n']).next().unwrap_or_default();
        let cell = cell.split("\\\\").next().unwrap_or_default().trim_start();
        !cell.starts_with(['+', '-', '<', '>', '='])
            && ["<", ">", "=", "\\le", "\\ge"]
                .iter()
                .any(|sign| cell.find(sign).is_some_and(|k| k > 0))
    }

    /// A wide space parts two constraints.
    fn space(&mut self, start: usize, is_wide: bool) {
        let is_complete = self
            .out
            .text
            .trim_end()
            .ends_with(|c: char| c.is_alphanumeric() || matches!(c, ')' | ']'));
        let is_remark = self.rest().trim_start().starts_with('(')
            || self.rest().trim_start().starts_with("\\text{(");
        self.write(
            if is_wide && self.has_relation && is_complete && !is_remark { ", " } else { " " },
            start,
        );
    }

    fn command(&mut self, start: usize) -> Result<()> {
        let mut name = self.take_while(|c| c.is_ascii_alphabetic());
        if name.is_empty() {
            let length = self.rest().chars().next().map_or(0, char::len_utf8);
            (name, self.position) = (&self.rest()[..length], self.position + length);
        } else {
            self.take("*");
        }
        let Some(meaning) = meaning(name) else {
            return Err(Extent::new(start, self.position).fault(format!(
                "The LaTeX command \\{name} has no meaning here. Write this part as plain text."
            )));
        };
        match meaning {
            Meaning::Text(text) => self.write(text, start),
            Meaning::Word => self.write(&format!(" {name} "), start),
            Meaning::Letter(letter) => self.write(&format!(" {letter}"), start),
            Meaning::WideSpace => self.space(start, true),
            Meaning::Size => _ = self.take("."),
            Meaning::Around(open, close) => self.wrap(open, close, start)?,
            Meaning::Unseen => _ = self.read_argument()?,
            Meaning::Set => {
                let letter = self.read_argument()?;
                self.write(&format!(" {letter}"), start);
            }
            Meaning::NewLine => {
                if self.rest().starts_with('[') {
                    self.take_while(|c| c != ']');
                    self.take("]");
                }
                self.write(if self.matrices > 0 { ";" } else { "\n" }, start);
            }
            Meaning::Fraction => {
                self.wrap(" ((", ")/", start)?;
                self.wrap("(", ")) ", start)?;
            }
            Meaning::Root if self.take("[") => {
                let degree = self.take_while(|c| c != ']');
                self.take("]");
                self.wrap(" (", &format!(")^(1/({degree})) "), start)?;
            }
            Meaning::Root => self.wrap(" sqrt(", ")", start)?,
            Meaning::Underset => {
                let under = self.position;
                self.read_argument()?;
                self.argument()?;
                let end = std::mem::replace(&mut self.position, under);
                self.range_of_objective(start)?;
                self.position = end;
            }
            Meaning::Series(function) => self.series(function, start)?,
            Meaning::Begin | Meaning::End => self.environment(meaning == Meaning::Begin, start)?,
        }
        Ok(())
    }

    /// `\sum_{i=1}^n` as AMPL writes it.
    fn series(&mut self, function: &str, start: usize) -> Result<()> {
        self.take("\\limits");
        let first = if self.take("_") { self.read_argument()? } else { String::new() };
        let last = if self.take("^") { self.read_argument()? } else { String::new() };
        let Some((counter, first)) = first.split_once('=').filter(|_| !last.is_empty()) else {
            return Err(Extent::new(start, self.position)
                .fault("Give this its range, as in \\sum_{i=1}^{3}."));
        };
        self.write(&format!(" {function}{{{counter} in {first} .. {last}}} "), start);
        Ok(())
    }

    fn environment(&mut self, begins: bool, start: usize) -> Result<()> {
        let name = self.read_argument()?;
        if begins && matches!(name.as_str(), "array" | "alignat" | "alignat*" | "alignedat") {
            self.read_argument()?;
        }
        if matches!(name.as_str(), "bmatrix" | "pmatrix") {
            self.matrices = self.matrices.saturating_add_signed(if begins { 1 } else { -1 });
            self.write(if begins { " [" } else { "]" }, start);
        }
        Ok(())
    }
}
